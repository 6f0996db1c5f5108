import { exchangeOf } from '../context/construction.js';
import { exposureOf } from '../context/exposure.js';
import type { RoutedRequest } from '../context/route.js';
import type { Controller } from '../controller/controller.js';
import { awaitingUser } from '../controller/run-action.js';
import { invalidOption } from '../errors/options.js';
import { forbidden, missingStep, notFound, pageTooLarge } from '../errors/resources.js';
import { assignWithinChoices, offerChoices } from '../input/choices.js';
import { namesIn } from '../input/permit.js';
import { permittedInput } from '../input/permitted.js';
import { sorted } from '../input/sorting.js';
import { rememberStored, tableOf } from '../input/stored-values.js';
import { submissionFor, submissionOf } from '../input/submission.js';
import { warnOfEmptyPermit } from '../input/unpermitted.js';
import { Model, type ModelClass, Relation } from '../records/index.js';
import { keyText } from '../records/key-text.js';
import type { Input } from '../requests/nesting.js';
import { envelopeOf } from '../responders/payload.js';
import { isCollection } from '../sources/lazy-collection.js';
import { isSaved, keyFieldsOf, rememberId, saveRecord, sourceOf, toSource } from '../sources/reflection.js';
import type { Source, SourceRequest } from '../sources/source.js';
import { pluralize, snakeCase } from '../text/inflection.js';
import { childrenInUrl, tiedColumns } from './children.js';
import { checkTarget, findLocked, hasPreconditions } from './concurrency.js';
import { changesExisting, hasResourceName, idParameter } from './identity.js';
import { modelRule, type Steps } from './resource-options.js';

const writingMethods = new Set(['POST', 'PUT', 'PATCH']);

/**
 * The chain of steps by which `resource()`, `collection()` and `restful()` get their records. Each step does what the
 * option of its name says, or else follows the convention.
 */
export class Resource<T = unknown, Scope = unknown> {
  readonly controller: Controller;
  /** @internal */
  readonly request: RoutedRequest;
  /** @internal The explicit options, over the controller's `resourceDefaults`. */
  readonly options: Steps<T, Scope>;
  /** @internal The explicit options alone. */
  readonly explicit: Steps<T, Scope>;
  readonly #nameOf: () => string;
  #scope: Promise<Scope> | undefined;
  #authorized: T | undefined;
  #admitted: T | undefined;

  /** @internal */
  constructor(controller: Controller, nameOf: () => string, options: Steps<T, Scope>, explicit = options) {
    this.controller = controller;
    this.request = controller[exchangeOf].request;
    this.explicit = explicit;
    this.options = options;
    this.#nameOf = nameOf;
  }

  /** The exposure's name. */
  get name(): string {
    return this.#nameOf();
  }

  /** @internal What the exposure gives. A `fetch` of the application's own does not get past `authorize`. */
  async load(): Promise<T> {
    const { fetch } = this.options;
    return fetch ? this.#admit(await fetch(this)) : this.fetch();
  }

  /** The conventional chain. */
  async fetch(): Promise<T> {
    const id = await this.id();
    if (id === undefined && !this.#mayBuild)
      throw missingStep(this.#title, 'tell which record to change', 'an `id`, or a `build`');
    const record = id === undefined ? await this.build() : await this.find(id);
    if (await this.assigns()) await this.assign(record);
    return record;
  }

  /** The id in the URL, if there is one. */
  async id(): Promise<string | undefined> {
    const { id } = this.options;
    const parameter = idParameter(this);
    const found = typeof id === 'function' ? await id(this) : parameter && this.request.params[parameter];
    return found === undefined || found === null ? undefined : String(found);
  }

  /** The model or the source, if it has one. */
  async model(): Promise<ModelClass | undefined> {
    const { model } = this.options;
    if (model === undefined || modelRule[0](model)) return model as ModelClass | undefined;
    const chosen = await (model as (resource: this) => unknown)(this);
    if (modelRule[0](chosen)) return chosen as ModelClass;
    throw invalidOption(this.#title, 'model', chosen, `a function that gives ${modelRule[1]}`);
  }

  /** Where the record is looked for, or built: all records or the parent's children, narrowed. */
  scope(): Promise<Scope> {
    this.#scope ??= this.#all().then((all) => this.narrow(all, this.options.scope) as Scope);
    return this.#scope;
  }

  /** Fails with a 404 if there is none. For a write, it locks the record. */
  async find(id: string): Promise<T> {
    const { find, findBy } = this.options;
    const look = (scope: Scope) => {
      this.#authorized = undefined;
      return find ? find(id, scope, this) : this.lookUp(scope, id, findBy);
    };
    const found = await findLocked(this.request, await this.scope(), look, (record) => this.#authorize(record as T));
    if (found === null || found === undefined) throw notFound(snakeCase(this.name));
    rememberId(found, id);
    return this.#admit(found as T, true);
  }

  /** A new record. */
  async build(): Promise<T> {
    const scope = await this.scope();
    const { build } = this.options;
    if (build) return this.#admit(await build(scope, this), false);
    const model = Array.isArray(scope) && (await this.model());
    const list = model ? toSource(model).all(this.#loads) : scope;
    if (!isCollection(list)) throw missingStep(this.#title, 'build a record', 'a model, or a `build` function');
    return this.#admit(list.build() as T, false);
  }

  /** Whether this request assigns its input. A parent that is only consulted never does. */
  async assigns(): Promise<boolean> {
    const { koa, route, child } = this.request;
    const { assignWhen = writingMethods.has(koa.method) } = this.options;
    if (child) return false;
    if (typeof assignWhen === 'function') return assignWhen(this);
    return typeof assignWhen === 'boolean' ? assignWhen : assignWhen.includes(route.action);
  }

  /** The permitted input for a record. */
  async input(record: T): Promise<Input> {
    return (await this.#permitted(record, true)) ?? {};
  }

  /** Sets the permitted input on a record. */
  async assign(record: T): Promise<void> {
    const { assign } = this.options;
    await this.#admit(record);
    const input = await this.#permitted(record, Boolean(assign));
    if (!input && !assign) return;
    await assignWithinChoices(Object(record), input ?? {}, (allowed) => {
      if (assign) return assign(record, allowed, this);
      const source = sourceOf(record as object);
      return source?.assign
        ? source.assign(record as object, allowed, this.#loads)
        : Object.assign(record as object, allowed);
    });
  }

  /** Stores a record through its source. If it gives false, the record has errors. */
  async save(record: T): Promise<boolean> {
    return saveRecord(await this.#sourceOf(record), record as object, this.#loads);
  }

  /** Deletes a record, or gives false. */
  async remove(record: T): Promise<boolean> {
    return (await this.#sourceOf(record)).destroy(record as object, this.#loads);
  }

  /** @internal The page of the scope that the query asks for. A format that sends lists whole pages only on request. */
  async page(): Promise<unknown> {
    const { koa, representation } = this.request;
    const { perPage: size = 25, sort } = this.options;
    const list = sort ? sorted(await this.scope(), sort, this.request) : await this.scope();
    const { page, per_page: asked = representation.style?.camelCase ? koa.query.perPage : undefined } = koa.query;
    if (!isCollection(list) || size === false || list.perPage !== null) return list;
    if (representation.format.whole && page === undefined && asked === undefined) return list;
    const perPage = (typeof asked === 'string' && /^\d+$/.test(asked.trim()) && Number(asked)) || size;
    // Given fewer than it asked for, a client would take the page for the last.
    const most = Math.max(size, this.controller[exchangeOf].application.limits.pageSize);
    if (perPage > most) throw pageTooLarge(most);
    return list.paginate({ page, perPage });
  }

  /** @internal The conventional `scope` step: a function, or the name of one of the model's scopes. */
  narrow(all: unknown, scope: Steps<T, Scope>['scope']): unknown {
    if (typeof scope !== 'string') return scope ? scope(all as Scope, this) : all;
    if (all instanceof Relation) return all.scope(scope);
    throw missingStep(this.#title, 'scope a record', 'a model, or a `scope` function');
  }

  /** @internal The conventional `find` step. */
  async lookUp(scope: unknown, id: string | undefined, findBy: string | undefined): Promise<unknown> {
    if (isCollection(scope)) return findBy ? scope.findBy(findBy, id) : scope.find(id);
    if (!Array.isArray(scope)) throw missingStep(this.#title, 'find a record', 'a model, or a `find` function');
    const fields = findBy ? [findBy] : keyFieldsOf(await this.model());
    return id === undefined ? undefined : scope.find((item) => keyText(item, fields) === id);
  }

  async #all(): Promise<unknown> {
    const { from = this.#plural } = this.options;
    // Another exposure is itself a function, but takes no arguments.
    if (from) return exposureOf(from) ? (from as () => unknown)() : from(this);
    const model = await this.model();
    return model && ((await childrenInUrl(this, model)) ?? toSource(model).all(this.#loads));
  }

  /** Each record passes here once, before any input is assigned: authorisation first, then the preconditions. */
  async #admit(record: T, exists = isSaved(Object(record))): Promise<T> {
    const { authorize, choices } = this.options;
    if (record === this.#admitted) return record;
    if (authorize && record !== this.#authorized) await this.#authorize(record);
    if (hasPreconditions(this)) await checkTarget(this.request, exists ? record : await this.#targetOfNew(record));
    this.#admitted = record;
    if (exists) rememberStored(record);
    // A form that is built in code cannot wait for the columns that its controls follow.
    else if (record instanceof Model && this.controller[exchangeOf].application.defaults === 2) await tableOf(record);
    if (choices) await offerChoices(Object(record), choices, this);
    return record;
  }

  /** A PUT is aimed at a record that is not there yet, and a create at its list. Undefined where it is only shown. */
  async #targetOfNew(record: T): Promise<unknown> {
    const { koa, route } = this.request;
    if (koa.method === 'PUT' && record instanceof Model && hasResourceName(this)) return null;
    // One of restful()'s own actions may create under another name.
    const creates = route.action === 'create' || (this.options.createsIn && koa.method === 'POST');
    if (!creates || this.controller[exchangeOf].response.rendering) return undefined;
    if (this.options.createsIn) return this.options.createsIn(this);
    if (koa.method !== 'POST' || route.resource?.singleton) return undefined;
    const list = await (exposureOf(Reflect.get(this.controller, pluralize(this.name)))?.read([]) ?? this.page());
    return isCollection(list) || Array.isArray(list) ? list : undefined;
  }

  async #authorize(record: T): Promise<void> {
    const { authorize } = this.options;
    if (authorize && !(await awaitingUser(this.controller, () => authorize(record, this)))) throw forbidden();
    this.#authorized = record;
  }

  async #permitted(record: T, customAssign: boolean): Promise<Input | undefined> {
    const { permit = [], input } = this.options;
    const { request } = this;
    const permitted = typeof permit === 'function' ? await permit(this) : permit;
    const { application, loads, response } = this.controller[exchangeOf];
    if (permitted.length === 0) {
      // With no `permit` at all, the action reads its input by itself.
      if (this.options.permit && !application.production) warnOfEmptyPermit(request, this.name);
      return undefined;
    }
    const scope = await this.scope();
    const assignee = { record: Object(record), permit: permitted, scope, ties: tiedColumns(request) };
    const sent = input
      ? submissionOf(request, (await input(this)) ?? {})
      : submissionFor(request, this.name, namesIn(permitted), envelopeOf(response, record, this.options.decorate));
    const settings = { application, loads, replaces: request.koa.method === 'PUT', customAssign };
    return sent && permittedInput(assignee, sent, settings);
  }

  async #sourceOf(record: T): Promise<Source> {
    const origin = sourceOf(Object(record)) ?? (await this.model());
    if (!origin) throw missingStep(this.#title, 'write a record', 'a model or a source');
    return toSource(origin);
  }

  get #plural(): (() => unknown) | undefined {
    const name = this.options.fromPlural ? pluralize(this.name) : this.name;
    const entry = name === this.name ? undefined : Reflect.get(this.controller, name);
    if (exposureOf(entry)) return entry;
    if (this.explicit.fromPlural)
      throw missingStep(this.#title, 'follow `fromPlural`', `a sibling exposure named ${name}`);
    return undefined;
  }

  /** A template may show a blank form beside an update, since nothing is saved by then. */
  get #mayBuild(): boolean {
    const { build, fetch } = this.explicit;
    return Boolean(build ?? fetch) || !changesExisting(this.request) || this.controller[exchangeOf].response.rendering;
  }

  get #loads(): SourceRequest {
    return this.controller[exchangeOf].loads;
  }

  get #title(): string {
    return `${this.controller.constructor.name}'s ${this.name}`;
  }
}
