import { inspect } from 'node:util';
import type { Knex } from 'knex';
import { checkOptions, invalidOption, type OptionRule, rules } from '../errors/options.js';
import { invalidScope, unknownRelationMember, unknownScope, unloadedRelation } from '../errors/records.js';
import { items, type LazyList, member, onlyLoads, type Readable, whenReady } from '../templates/protocol.js';
import { unescapeKey } from './key-text.js';
import { type Model, type ModelClass, stateOf, type Values } from './model.js';
import { Answer, type Read } from './reading/answer.js';
import { readBatches } from './reading/batches.js';
import { changed, type Operator, pinsOf, type Query, type QueryStep } from './reading/query.js';
import { readCount, readExists, readOne, readRecords, runBuilder } from './reading/reads.js';
import { Result } from './reading/result.js';
import { checkSize, conditionSteps, orderStep } from './reading/steps.js';
import { pageNumber } from './reading/window.js';
import { changeLink } from './writing/one-link.js';

/** The scopes of a relation whose type does not say which model class it came from. */
// biome-ignore lint/suspicious/noExplicitAny: a relation with any scopes must be assignable to `Relation<T>`
type AnyScopes = any;

type ScopeArguments<Scope> = 0 extends 1 & Scope
  ? unknown[]
  : Scope extends (relation: never, ...args: infer Args) => unknown
    ? Args
    : never;

/** The relation of a model class, with its scopes typed. */
export type RelationOf<M extends ModelClass> = Relation<InstanceType<M>, M['scopes']>;

type Eventually<T> = T | Promise<T>;

const pageRules: Record<string, OptionRule> = { page: [() => true, 'anything'], perPage: rules.count };

/** The methods that a template may call as they are. It has a quicker way to the others, in `[member]`. */
const templateMethods = [
  'where',
  'orderBy',
  'reorder',
  'limit',
  'offset',
  'scope',
  'paginate',
  'find',
  'findBy',
] as const;
const pageFields = ['total', 'page', 'perPage', 'pageCount', 'previousPage', 'nextPage'];
const templateFields = ['length', 'first', 'count', 'exists', ...pageFields];

const readFirst = (query: Query) => readRecords(changed(query, { first: true }));
const readTotal = (query: Query) => readCount(changed(query, { page: undefined }));

const countOn = ({ number, size }: { number: number; size: number }, total: number): number =>
  Math.max(0, Math.min(size, total - (number - 1) * size));

export let queryOf: (relation: Relation<Model>) => Query;

/** A list of records that is read when it is first needed. Each method that narrows it gives a new relation. */
export class Relation<T extends Model = Model, Scopes = AnyScopes> implements LazyList<T>, Readable {
  readonly #query: Query;
  #answers: Answer | undefined;

  /** @internal Relations come from `records.all()` and from associations. */
  constructor(query: Query) {
    this.#query = query;
  }

  static {
    queryOf = (relation) => relation.#query;
  }

  /** The class of its records. */
  get model(): ModelClass<T> {
    return this.#query.definition.model as ModelClass<T>;
  }

  /** Keeps the records that match. An array means any of its values, and null means no value. */
  where(conditions: Readonly<Record<string, unknown>>): Relation<T, Scopes>;
  where(column: string, value: unknown): Relation<T, Scopes>;
  where(column: string, operator: Operator, value: unknown): Relation<T, Scopes>;
  where(...args: unknown[]): Relation<T, Scopes> {
    return this.#add(conditionSteps(args));
  }

  /** Sorts by a column, after any earlier order. Null is the lowest value. */
  orderBy(column: string, direction: 'asc' | 'desc' = 'asc'): Relation<T, Scopes> {
    return this.#add([orderStep(column, direction)]);
  }

  /** Sorts by a column, in place of any earlier order. */
  reorder(column: string, direction: 'asc' | 'desc' = 'asc'): Relation<T, Scopes> {
    return this.#add([{ kind: 'unorder' }, orderStep(column, direction)]);
  }

  /** Keeps at most this many records. On an association, that is per owner. */
  limit(count: number): Relation<T, Scopes> {
    return new Relation(changed(this.#query, { limit: checkSize('limit()', count, 0) }));
  }

  /** Skips this many records. */
  offset(count: number): Relation<T, Scopes> {
    return new Relation(changed(this.#query, { offset: checkSize('offset()', count, 0) }));
  }

  /** Applies one of the model's `scopes`. */
  scope<Name extends keyof Scopes & string>(name: Name, ...args: ScopeArguments<Scopes[Name]>): Relation<T, Scopes> {
    return this.#scope(name, args);
  }

  /** Adds what only knex can say. `change` may be called several times, and must not run the builder. */
  query(change: (builder: Knex.QueryBuilder) => unknown): Relation<T, Scopes> {
    if (typeof change !== 'function') throw invalidOption('query()', 'change', change, 'a function');
    return this.#add([{ kind: 'raw', change }]);
  }

  /** One page, of 25 records by default. `page` can come straight from a query string: a bad one is page 1. */
  paginate(options: { page?: unknown; perPage?: number } = {}): Relation<T, Scopes> {
    checkOptions('paginate()', options, pageRules);
    const size = checkSize('paginate()', options.perPage ?? 25, 1);
    return new Relation(changed(this.#query, { page: { number: pageNumber(options.page, size), size } }));
  }

  /** The records. */
  async load(): Promise<T[]> {
    return [...(await this[items]())];
  }

  /** The first record, or null. */
  async first(): Promise<T | null> {
    return this.#first();
  }

  /** The record with this key, on any page, or null. A composite key is a list, or its parts joined by commas. */
  find(id: unknown): Promise<T | null> {
    const read = (key: unknown) => readOne(this.#query, this.#query.definition.keys, key) as Promise<T | null>;
    const key = unescapeKey(id);
    return Object.is(key, id) ? read(id) : read(key).then((record) => record ?? read(id));
  }

  /** The first record with this value, on any page. Null if there is none, or if the value is malformed. */
  findBy(column: string, value: unknown): Promise<T | null> {
    return readOne(this.#query, [column], value) as Promise<T | null>;
  }

  /** How many records `load()` gives, without loading them. */
  async count(): Promise<number> {
    return this.#count();
  }

  /** Whether there is any record. */
  async exists(): Promise<boolean> {
    return this.#exists();
  }

  /** The page's number, from 1. A relation that is not paginated is its own only page. */
  get page(): number {
    return this.#query.page?.number ?? 1;
  }

  /** The size of a full page, or null if it is not paginated. */
  get perPage(): number | null {
    return this.#query.page?.size ?? null;
  }

  /** How many records there are on all pages. */
  async total(): Promise<number> {
    return this.#total();
  }

  /** How many pages there are. An empty list has one. */
  async pageCount(): Promise<number> {
    return this.#pageCount();
  }

  /** The number of the page before, or null. From past the end, it is the last page. */
  async previousPage(): Promise<number | null> {
    return this.#previousPage();
  }

  /** The number of the page after, or null. */
  async nextPage(): Promise<number | null> {
    return this.#nextPage();
  }

  /** A new, unsaved record. It gets the association's keys and the values of plain `where`s, whatever `values` says. */
  build(values?: Values<T>): T {
    const { gateway, definition, link } = this.#query;
    const record = new Result(gateway, definition).adopt(Object.assign(new this.model(), values, pinsOf(this.#query)));
    if (link) stateOf(record).builtThrough = link;
    return record;
  }

  /** On a many-to-many association: links this record too, unless it is linked. */
  add(record: T): Promise<void> {
    return changeLink('add', this.#query, record);
  }

  /** On a many-to-many association: takes away the link to this record, if there is one. The record stays. */
  remove(record: T): Promise<void> {
    return changeLink('remove', this.#query, record);
  }

  /** Hands the knex builder to `use`, for a sum or a bulk update, and gives its plain result. */
  withBuilder<R>(use: (builder: Knex.QueryBuilder) => R): Promise<Awaited<R>> {
    return runBuilder(this.#query, use);
  }

  /** Reads the records `size` at a time, and keeps none of them. */
  batches(size = 1000): AsyncGenerator<T[], void> {
    return readBatches(this.#query, checkSize('batches()', size, 1)) as AsyncGenerator<T[], void>;
  }

  /** Goes through the records. Unless they are loaded or belong to an association, it reads them in batches. */
  async *[Symbol.asyncIterator](): AsyncGenerator<T, void> {
    if (this.#query.link || this.#knows(readRecords)) yield* await this[items]();
    else for await (const batch of this.batches()) yield* batch;
  }

  [items](): Eventually<readonly T[]> {
    return this.#ask(readRecords) as Eventually<readonly T[]>;
  }

  [member](name: string | number, args?: unknown[], optional?: boolean): unknown {
    switch (name) {
      case 'length':
        return whenReady(this[items](), (records) => records.length);
      case 'first':
        return this.#first();
      case 'count':
        return this.#count();
      case 'exists':
        return this.#exists();
      case 'total':
        return this.#total();
      case 'page':
      case 'perPage':
        return this[name];
      case 'pageCount':
        return this.#pageCount();
      case 'previousPage':
        return this.#previousPage();
      case 'nextPage':
        return this.#nextPage();
    }
    return this.#readOther(name, args ?? [], optional);
  }

  #readOther(name: string | number, args: unknown[], optional: boolean | undefined): unknown {
    if (typeof name === 'number' || /^\d+$/.test(name)) {
      return whenReady(this[items](), (records) => records[Number(name)]);
    }
    const method = templateMethods.find((known) => known === name);
    if (method) return Reflect.apply(this[method], this, args);
    const { scopes, name: model } = this.#query.definition;
    if (scopes.has(name)) return this.#scope(name, args);
    if (optional) return undefined;
    throw unknownRelationMember(model, name, [...scopes.keys(), ...templateFields, ...templateMethods]);
  }

  /** @internal */
  [onlyLoads](name: string): boolean {
    // Without pages, a list that has loaded meanwhile answers most questions with no query.
    const { link, page } = this.#query;
    return (
      name === 'length' || (link ? templateFields.includes(name) : page !== undefined && pageFields.includes(name))
    );
  }

  /** It throws, where JSON would otherwise show `{}`. */
  toJSON(): never {
    throw unloadedRelation(this.#query.definition.name);
  }

  [inspect.custom](): string {
    return `Relation<${this.#query.definition.name}>`;
  }

  #knows(read: Read<unknown>): boolean {
    return this.#answers?.find(read, this.#query) !== undefined;
  }

  #ask<V>(read: Read<V>): Eventually<V> {
    const known = this.#answers?.find(read, this.#query);
    if (known !== undefined) return known as Eventually<V>;
    this.#answers = new Answer(read, this.#query, this.#answers);
    return this.#answers.value as Eventually<V>;
  }

  #add(steps: readonly QueryStep[]): Relation<T, Scopes> {
    return new Relation(changed(this.#query, { steps: [...this.#query.steps, ...steps] }));
  }

  #scope(name: string, args: readonly unknown[]): Relation<T, Scopes> {
    const { scopes, name: model } = this.#query.definition;
    const narrow = scopes.get(name);
    if (!narrow) throw unknownScope(model, String(name), [...scopes.keys()]);
    const scoped = narrow(this, ...args);
    if (scoped instanceof Relation) return scoped;
    throw invalidScope(model, name);
  }

  #first(): Eventually<T | null> {
    const records = this.#ask(this.#knows(readRecords) ? readRecords : readFirst) as Eventually<readonly T[]>;
    return whenReady(records, ([first]) => first ?? null);
  }

  #count(): Eventually<number> {
    if (this.#knows(readRecords)) return whenReady(this[items](), (records) => records.length);
    const { page } = this.#query;
    if (!page) return this.#ask(readCount);
    return whenReady(this.#total(), countOn.bind(undefined, page));
  }

  #exists(): Eventually<boolean> {
    // An association counts for all siblings in one query. Any other relation can stop at its first row.
    const counts =
      this.#query.link || this.#knows(readRecords) || this.#knows(this.#query.page ? readTotal : readCount);
    if (counts) return whenReady(this.#count(), (count) => count > 0);
    return this.#ask(readExists);
  }

  #total(): Eventually<number> {
    if (!this.#query.page) return this.#count();
    return this.#ask(readTotal);
  }

  #pageCount(): Eventually<number> {
    const { page } = this.#query;
    return page ? whenReady(this.#total(), (total) => Math.max(1, Math.ceil(total / page.size))) : 1;
  }

  #previousPage(): Eventually<number | null> {
    return this.page === 1 ? null : whenReady(this.#pageCount(), (last) => Math.min(this.page - 1, last));
  }

  #nextPage(): Eventually<number | null> {
    return whenReady(this.#pageCount(), (last) => (this.page < last ? this.page + 1 : null));
  }
}
