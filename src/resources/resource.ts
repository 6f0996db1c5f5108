import type { Exchange } from '../context/exchange.js';
import { exposureOf } from '../context/exposure.js';
import type { Controller } from '../controller/controller.js';
import { missingStep, notFound } from '../errors/resources.js';
import { snakeCase } from '../naming/inflect.js';
import { Model, type ModelClass, Relation } from '../records/index.js';
import { inputOf } from '../requests/body.js';
import type { Input } from '../requests/nesting.js';
import { fieldsFor, permittedPart } from './permitted.js';
import type { ResourceOptions } from './resource-options.js';

const writingMethods = new Set(['POST', 'PUT', 'PATCH']);

/** The steps by which `resource()` gets its record. Each does what its option says, or else follows the convention. */
export class Resource<T = unknown, Scope = unknown> {
  readonly #exchange: Exchange;
  readonly #model: ModelClass | undefined;
  readonly #options: ResourceOptions<T, Scope>;
  readonly #nameOf: () => string;
  #scope: Promise<Scope> | undefined;

  /** @internal */
  constructor(
    exchange: Exchange,
    model: ModelClass | undefined,
    options: ResourceOptions<T, Scope>,
    nameOf: () => string,
  ) {
    this.#exchange = exchange;
    this.#model = model;
    this.#options = options;
    this.#nameOf = nameOf;
  }

  get controller(): Controller {
    return this.#exchange.controller as Controller;
  }

  /** The exposure's name. */
  get name(): string {
    return this.#nameOf();
  }

  /** The conventional chain. */
  async fetch(): Promise<T> {
    const id = await this.id();
    const record = id === undefined ? await this.build() : await this.find(id);
    if (await this.assigns()) await this.assign(record);
    return record;
  }

  async id(): Promise<string | undefined> {
    const { id = [`${snakeCase(this.name)}_id`, 'id'] } = this.#options;
    const { params } = this.#exchange;
    const found =
      typeof id === 'function'
        ? await id(this)
        : [id]
            .flat()
            .map((name) => params[name])
            .find((value) => value !== undefined);
    return found === undefined || found === null ? undefined : String(found);
  }

  scope(): Promise<Scope> {
    this.#scope ??= this.#narrowed();
    return this.#scope;
  }

  /** Fails with a 404 if there is none. */
  async find(id: string): Promise<T> {
    const { find, findBy } = this.#options;
    const scope = await this.scope();
    let found: unknown;
    if (find) found = await find(id, scope, this);
    else if (Array.isArray(scope))
      found = scope.find((item) => String(item[findBy ?? this.#model?.key ?? 'id']) === id);
    else found = await this.#relation(scope, 'find').findBy(findBy ?? (scope as Relation).model.key, id);
    if (found === null || found === undefined) throw notFound(snakeCase(this.name));
    return found as T;
  }

  async build(): Promise<T> {
    const { build } = this.#options;
    const scope = await this.scope();
    if (build) return build(scope, this);
    return (
      Array.isArray(scope) && this.#model
        ? this.#exchange.records.build(this.#model)
        : this.#relation(scope, 'build').build()
    ) as T;
  }

  async assigns(): Promise<boolean> {
    const { assignWhen = writingMethods.has(this.#exchange.koa.method) } = this.#options;
    if (typeof assignWhen === 'function') return assignWhen(this);
    return typeof assignWhen === 'boolean' ? assignWhen : assignWhen.includes(this.#exchange.page.action);
  }

  /** The permitted input for a record. */
  async input(record: T): Promise<Input> {
    const { permit = [], input } = this.#options;
    const { koa, endpoint } = this.#exchange;
    const permitted = typeof permit === 'function' ? await permit(this) : permit;
    if (permitted.length === 0) return {};
    const given = input
      ? await input(this)
      : fieldsFor(this.name, inputOf(koa), snakeCase(this.name) === endpoint.resourceName, permitted);
    return permittedPart(given ?? {}, permitted, record, await this.scope());
  }

  async assign(record: T): Promise<void> {
    const input = await this.input(record);
    if (this.#options.assign) await this.#options.assign(record, input, this);
    else if (record instanceof Model) await this.#exchange.records.assign(record, input);
    else Object.assign(record as object, input);
  }

  async #narrowed(): Promise<Scope> {
    const { from, scope } = this.#options;
    // Another exposure is itself a function, but takes no arguments.
    const all = from
      ? await (exposureOf(from) ? (from as () => Scope)() : from(this))
      : this.#model && this.#exchange.records.all(this.#model);
    if (typeof scope === 'function') return scope(all as Scope, this);
    return (scope === undefined ? all : this.#relation(all, 'scope').scope(scope)) as Scope;
  }

  #relation(scope: unknown, step: string): Relation {
    if (scope instanceof Relation) return scope;
    throw missingStep(
      `${this.controller.constructor.name}'s ${this.name}`,
      `${step} a record`,
      `a model, or a \`${step}\` function`,
    );
  }
}
