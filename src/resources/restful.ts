import { exchangeOf } from '../context/construction.js';
import { exposeCached, exposed } from '../context/entries.js';
import { type Exposure, exposureOf } from '../context/exposure.js';
import { parentIn } from '../context/route.js';
import { Controller, type ControllerClass } from '../controller/controller.js';
import { stepNames } from '../controller/validate-controller.js';
import { descendsFrom } from '../declarations/inheritance.js';
import { checkOptions, invalidOption, isNames, type OptionRule, rules } from '../errors/options.js';
import { loopOverRecord } from '../errors/resources.js';
import { type Permit, type PermitEntry, type PermitOf, permitRule } from '../input/permit.js';
import { memoize, memoizeWeakly } from '../memo/memoize.js';
import type { ModelClass } from '../records/index.js';
import { isConditionalWrite } from '../responders/preconditions.js';
import { type ModelOrSource, toSource } from '../sources/reflection.js';
import type { Collection, Source } from '../sources/source.js';
import { mistakenForLists } from '../templates/mistaken-lists.js';
import { camelCase, pluralize, snakeCase } from '../text/inflection.js';
import { childrenOf } from './children.js';
import { decoratorFor, presentParent, presentParents } from './decoration.js';
import { findParents, foundRecords, isResource } from './parents.js';
import { Paths } from './paths.js';
import { Resource } from './resource.js';
import { collectionRules, modelRule, type ResourceDefaults, resourceRules, type Steps } from './resource-options.js';
import { checkNoStrayParent, findSingleton, idParameterOf, namesRecord, warnIfUnchecked } from './restful-routes.js';
import { declaredOptions, followedDefaults, modelAt, urlColumnOf } from './restful-statics.js';
import { restfulSteps } from './restful-steps.js';
import type {
  Outcome,
  PluralOf,
  RestfulClass,
  RestfulInstance,
  RestfulOptions,
  RestfulSourceClass,
} from './restful-types.js';
import { write } from './restful-write.js';

const optionRules: Record<keyof RestfulOptions<never, never, never>, OptionRule> = {
  base: [(value) => descendsFrom(value, Controller), 'a subclass of Controller'],
  name: rules.string,
  plural: rules.string,
  permit: permitRule,
  choices: resourceRules.choices,
  findBy: rules.string,
  perPage: collectionRules.perPage,
  sort: collectionRules.sort,
  expose: [
    (value) => isNames(value) && value.every((kind) => ['one', 'many', 'list'].includes(kind)),
    "an array of 'one', 'many' and 'list'",
  ],
  decorate: resourceRules.decorate,
};

/** Every other method of the class is a step, and can never be routed to. */
const isStep = (name: string): boolean =>
  !['constructor', 'index', 'show', 'new', 'edit', 'create', 'update', 'destroy'].includes(name);

/**
 * A base class with the seven REST actions for a model or a source.
 *
 * @example
 * ```ts
 * import { Model, restful } from 'koa-context-exposer';
 *
 * class Post extends Model {}
 *
 * export class PostsController extends restful(Post, { permit: ['title', 'body'] }) {}
 * ```
 */
export function restful<
  M extends ModelClass,
  Base extends ControllerClass = typeof Controller,
  const Name extends string = never,
  const Plural extends string = PluralOf<Name>,
  Field extends PermitEntry = string,
>(
  model: M,
  options?: RestfulOptions<Base, Name, Plural, Field>,
): RestfulClass<M, Base, NoInfer<Name>, NoInfer<Plural>, PermitOf<NoInfer<Field>>>;
export function restful<
  T extends object,
  Base extends ControllerClass = typeof Controller,
  const Name extends string = never,
  const Plural extends string = PluralOf<Name>,
>(
  source: Source<T>,
  options?: RestfulOptions<Base, Name, Plural>,
): RestfulSourceClass<T, Base, NoInfer<Name>, NoInfer<Plural>>;
export function restful(
  model: ModelOrSource,
  options: RestfulOptions<typeof Controller, string, string, PermitEntry> = {},
): unknown {
  if (!modelRule[0](model)) throw invalidOption('restful()', 'model', model, modelRule[1]);
  const where = `restful(${model.modelName})`;
  checkOptions(where, options, optionRules);
  const { base = Controller, expose } = options;

  const namesOf = memoize((resourceName): [one: string, many: string, list: string] => {
    const [one, many] = [camelCase(resourceName), options.plural ?? camelCase(pluralize(resourceName))];
    return [one, many === one ? `${one}Collection` : many, `${one}List`];
  });
  const stepsOver = memoizeWeakly((defaults: ResourceDefaults) => {
    const { choices = defaults.choices, perPage = defaults.perPage, sort = defaults.sort } = options;
    return restfulSteps({ ...defaults, choices, perPage, sort }) as Steps;
  });

  class RestfulController extends base {
    static model = model;
    static findBy = options.findBy;
    static routeName: string | undefined;
    static readonly [stepNames] = new Set(Object.getOwnPropertyNames(this.prototype).filter(isStep));
    static readonly [declaredOptions] = options;
    static override resourceName = snakeCase(options.name ?? model.modelName);
    static override transactions = true;

    readonly #request = this[exchangeOf].request;
    readonly #defaults = followedDefaults(this[exchangeOf].application, this.#request.route.controller);
    readonly #decorate = options.decorate ?? this.#defaults.decorate;
    readonly #responding = typeof this.#decorate === 'boolean' ? {} : { decorate: this.#decorate };
    readonly #names = namesOf(this.#request.route.resourceName);

    // Eager, so that every record in the URL is checked even if nothing reads it.
    parents = exposeCached(async () => findParents(this), { eager: parentIn(this.#request.route) !== undefined });
    parent = exposeCached(async () => Object.values(await this.parents()).at(-1) ?? null);
    parentType = exposed(() => parentIn(this.#request.route)?.name ?? null);
    paths = exposeCached(async () => this.#paths());

    constructor() {
      super();
      const [one, many, list] = this.#names;
      // Replacing a base controller's `user` would make its guards take the record in the URL for who is signed in.
      const taken = this.#names.find((name) => name in this);
      if (taken) {
        const option = taken === many ? 'plural' : 'name';
        const expected = `a ${option} that ${new.target.name} does not already have as a member`;
        throw invalidOption(where, option, taken, expected);
      }
      const decorate = this.#decorate;
      const exposing = (kind: 'one' | 'many' | 'list', eager = false) => ({
        decorate,
        eager,
        expose: expose?.includes(kind) ?? this.#defaults.expose ?? true,
      });
      const load = () => (many === `${one}Collection` ? this.#loadUncountable() : this.#chain().load());
      const record = exposeCached(load, exposing('one', this.#request.route.member));
      (exposureOf(record) as Exposure).guards = this.#guardsRouteByHand.bind(this);
      (exposureOf(this.parent) as Exposure).present = presentParent;
      (exposureOf(this.parents) as Exposure).present = presentParents;
      const decoratorOf = (value: unknown) => decoratorFor(value, this.model(), decorate);
      this[exchangeOf].response.decoratorFor = decoratorOf;
      const fields = this as Record<string, unknown>;
      (record as { [isResource]?: boolean })[isResource] = true;
      fields[one] = record;
      fields[many] = exposeCached(async () => this.#chain().page(), exposing('many'));
      // Not cached, so that it shows a write. The relation under it loads once.
      fields[list] = exposed(async () => (await this.collection()).load(), exposing('list'));
    }

    /** `news` is its own plural, so a loop over `ctx.news` gets a new record and would print nothing. */
    async #loadUncountable(): Promise<unknown> {
      const record = await this.#chain().load();
      const [one, many] = this.#names;
      mistakenForLists.set(Object(record), () => loopOverRecord(one, many));
      return record;
    }

    #chain(): Resource {
      return new Resource(this, () => this.#names[0], stepsOver(this.#defaults));
    }

    get #urlColumn(): string | undefined {
      return urlColumnOf(this.constructor, this[exchangeOf].application.defaults);
    }

    get #self(): RestfulInstance {
      return this as Controller as RestfulInstance;
    }

    /** The record of a route that `resources()` did not declare is found first too, if anything depends on that. */
    #guardsRouteByHand(): boolean {
      const request = this.#request;
      if (request.route.resource || request.route.type === 'list') return false;
      const isOwn = (step: 'authorize' | 'authorizeList' | 'findAll') =>
        this[step] !== RestfulController.prototype[step];
      const { scope, authorize } = this.#defaults;
      const isGuarded = isOwn('authorize') || isOwn('authorizeList') || isOwn('findAll') || Boolean(scope ?? authorize);
      if (namesRecord(this.#self)) return isGuarded || isConditionalWrite(request.koa);
      if (isOwn('authorize')) warnIfUnchecked(request);
      return false;
    }

    async #paths(): Promise<Paths> {
      const { koa, route } = this.#request;
      // A new record is not built for the sake of its paths, since that asks `authorize`. Once there, it is the current one.
      const blank = async () => ((await this.#chain().scope()) as Collection).build();
      const fallback = await (namesRecord(this.#self) ? this.record() : blank());
      return new Paths(this.h, () => foundRecords(koa).get(route.resource) ?? fallback);
    }

    async record(): Promise<object> {
      return (Reflect.get(this, this.#names[0]) as () => object)();
    }

    async collection(): Promise<Collection> {
      return (Reflect.get(this, this.#names[1]) as () => Collection)();
    }

    parentModel(): ModelOrSource | null {
      const parent = parentIn(this.#request.route);
      return (parent && modelAt(parent)) ?? null;
    }

    model(): ModelOrSource {
      return (this.constructor as typeof RestfulController).model;
    }

    resourceId(): string | undefined {
      const named = typeof this.#defaults.id === 'function' ? [] : [this.#defaults.id ?? []].flat();
      const names = [...named, idParameterOf(this.#request, this.#urlColumn)];
      return names.map((name) => this.params[name]).find((id) => id !== undefined);
    }

    async findAll(): Promise<Collection> {
      const parent = await this.parent();
      if (parent) return childrenOf(this, parent, this.model());
      if (this.#defaults.from) return this.#defaults.from(this.#chain());
      checkNoStrayParent(this.#request);
      return toSource(this.model()).all(this[exchangeOf].loads);
    }

    authorizeList(records: Collection): Collection {
      return records;
    }

    async findOne(records: Collection): Promise<unknown> {
      if (this.#request.route.resource?.singleton) return findSingleton(this.#request, records);
      if (this.#defaults.find) return this.#defaults.find(this.resourceId() ?? '', records, this.#chain());
      return this.#chain().lookUp(records, this.resourceId(), this.#urlColumn);
    }

    build(records: Collection): unknown {
      return this.#defaults.build ? this.#defaults.build(records, this.#chain()) : records.build();
    }

    authorize(_record: object, _action: string): boolean {
      return true;
    }

    permitted(): Permit | PromiseLike<Permit> {
      const { permit = this.#defaults.permit ?? [] } = options;
      return typeof permit === 'function' ? permit(this.#chain()) : permit;
    }

    save(record: object): Promise<boolean> {
      return this.#chain().save(record);
    }

    remove(record: object): Promise<boolean> {
      return this.#chain().remove(record);
    }

    outcome(): Outcome<object> | undefined {
      return undefined;
    }

    async index(): Promise<void> {
      this.respondWith(await this.collection(), this.#responding);
    }

    async show(): Promise<void> {
      this.respondWith(await this.record(), this.#responding);
    }

    async new(): Promise<void> {
      await this.record();
      this.render();
    }

    async edit(): Promise<void> {
      await this.record();
      this.render();
    }

    create(): Promise<void> {
      return write(this.#self, 'create', this.#responding);
    }

    update(): Promise<void> {
      return write(this.#self, 'update', this.#responding);
    }

    destroy(): Promise<void> {
      return write(this.#self, 'destroy', this.#responding);
    }
  }
  // So that an anonymous subclass is named after the model.
  return Object.defineProperty(RestfulController, 'name', { value: `${pluralize(model.modelName)}Controller` });
}
