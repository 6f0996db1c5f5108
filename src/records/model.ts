import type { StandardSchemaV1 } from '@standard-schema/spec';
import { notARecord, unknownRecordMethod } from '../errors/records.js';
import { identity, member, onlyLoads, type Readable } from '../templates/protocol.js';
import { classNameOf } from '../text/class-names.js';
import { camelCase, pluralize, snakeCase } from '../text/inflection.js';
import { isPlainAssociation } from './association-methods.js';
import type { ColumnOptions, ColumnType } from './columns/column.js';
import { keyText } from './key-text.js';
import { unwrapSettled } from './reading/settled.js';
import { RecordState } from './record-state.js';

/** A column's name, or a list of them. A subclass must be able to give either, and its users to read a string. */
// biome-ignore lint/suspicious/noExplicitAny: no other type allows both. The value is checked at the model's first use
type Key = any;

/** A class that extends `Model`. */
export interface ModelClass<T extends Model = Model> {
  new (): T;
  readonly name: string;
  readonly modelName: string;
  readonly table: string;
  readonly key: Key;
  readonly lockColumn: string | undefined;
  readonly scopes: object;
  readonly columns: Readonly<Record<string, ColumnType | ColumnOptions>>;
  readonly schema: StandardSchemaV1 | undefined;
}

/** Some of a record's columns. */
export type Values<T> = { [Name in keyof T as T[Name] extends CallableFunction ? never : Name]?: T[Name] };

/** A record's columns, by name. */
export const fieldsOf = (record: Model): Record<string, unknown> => record as unknown as Record<string, unknown>;

/** The field that a convention means by `author_id` or `updated_at`, which may be in camel case. */
export function conventionalField(record: object, name: string): unknown {
  const value = (record as Record<string, unknown>)[name];
  return value === undefined ? (record as Record<string, unknown>)[camelCase(name)] : value;
}

/** The columns that a model names as its key. */
export const keyColumnsOf = ({ key }: { readonly key: string | readonly string[] }): readonly string[] =>
  typeof key === 'string' ? [key] : key;

/** Key of the method by which a wrapper, such as a decorator, gives the object that it stands for. */
export const wrapped: unique symbol = Symbol('wrapped');

export let stateOf: (record: Model) => RecordState;

/**
 * One row of a table. Its columns are its own properties; the framework takes no name from them.
 *
 * @example
 * ```ts
 * import { hasMany, Model } from 'koa-context-exposer';
 *
 * class Comment extends Model {}
 *
 * export class Post extends Model {
 *   declare title: string;
 *
 *   comments() {
 *     return hasMany(this, Comment);
 *   }
 * }
 * ```
 */
export class Model implements Readable {
  /** The column that identifies a row, or the columns of a composite key. */
  static key: Key = 'id';
  /** An integer column for optimistic locking. Each save adds one to it, and fails if someone else has done so first. */
  static lockColumn: string | undefined;
  /** Named ways to narrow a relation. Each takes the relation, then any arguments, and returns a relation. */
  static scopes: object = {};
  /** What the database cannot tell about a column, such as JSON kept in a text column. */
  static columns: Readonly<Record<string, ColumnType | ColumnOptions>> = {};
  /** Validates a record before it is saved. Any Standard Schema library will do. */
  static schema: StandardSchemaV1 | undefined;

  /** The name that conventions and polymorphic type columns use. By default, the class's name. */
  static get modelName(): string {
    // biome-ignore lint/complexity/noThisInStatic: each subclass has its own name
    return classNameOf(this);
  }

  static set modelName(value: string) {
    // biome-ignore lint/complexity/noThisInStatic: as a static field would, it affects this subclass only
    Object.defineProperty(this, 'modelName', { value, writable: true, configurable: true });
  }

  /** By default, the model's name in the plural: `BirdSighting` reads `bird_sightings`. */
  static get table(): string {
    // biome-ignore lint/complexity/noThisInStatic: each subclass has its own table
    return pluralize(snakeCase(this.modelName));
  }

  static set table(value: string) {
    // biome-ignore lint/complexity/noThisInStatic: as a static field would, it affects this subclass only
    Object.defineProperty(this, 'table', { value, writable: true, configurable: true });
  }

  readonly #state: RecordState;

  constructor() {
    this.#state = new RecordState(new.target);
  }

  static {
    stateOf = (record) => {
      if (typeof record === 'object' && record !== null && #state in record) return record.#state;
      throw notARecord(record);
    };
  }

  /** In a template, two loads of one row are equal. */
  [identity](): unknown {
    const { row, model, result } = this.#state;
    const key = row && keyText(row, result?.table?.rowKey ?? keyColumnsOf(model));
    return key === undefined ? this : `\0${model.table}\0${key}`;
  }

  /** @internal */
  [onlyLoads](name: string): boolean {
    return !Object.hasOwn(this, name) && isPlainAssociation(Object.getPrototypeOf(this), name);
  }

  [member](name: string | number, args?: unknown[], optional?: boolean): unknown {
    const value = name === '__proto__' ? undefined : fieldsOf(this)[name];
    if (typeof value === 'function') {
      const builtIn = name === 'constructor' || value === (Object.prototype as Record<string, unknown>)[name];
      if (!builtIn) return unwrapSettled(args === undefined ? value.call(this) : value.apply(this, args));
    } else if (args === undefined) {
      return value;
    }
    if (args === undefined || optional) return undefined;
    throw unknownRecordMethod(this.#state.model.modelName, String(name));
  }
}
