import type { Knex } from 'knex';
import type { Column, Row } from '../columns/column.js';

/** Runs one statement and gives its rows. */
export type Sql = <R = Row>(text: string, bindings: readonly unknown[]) => Promise<R[]>;

/** An error from one of the drivers. */
export interface DriverError extends Error {
  code?: string;
  errno?: number;
  sqlMessage?: string;
  detail?: string;
  column?: string;
  constraint?: string;
}

/** A write that the database refused for its values. */
export interface Violation {
  kind: 'unique' | 'reference' | 'required' | 'length' | 'value';
  /** SQL or a part of the message that names the columns at fault, and none of their values. */
  clue: string;
}

/** All that differs between the databases. */
export interface Dialect {
  /** Comparing a column with a value outside its type is an error, and any error aborts the transaction. */
  readonly strict: boolean;
  /** Nulls sort after other values unless told otherwise. */
  readonly nullsLast: boolean;
  /** Writes can return the rows that they wrote. */
  readonly returning: boolean;
  /** Driver options, for one query, under which no value loses digits or is read in a time zone. */
  readonly readOptions: Readonly<Record<string, unknown>>;
  /** A quicker way to run a read that is in no transaction and has no SQL of the user's own. */
  readonly read?: (builder: Knex.QueryBuilder) => Promise<Row[]>;
  timestamp(date: Date): string;
  /** The rows in the response to `knex.raw`. */
  rows(response: unknown): Row[];
  /** None if the table is missing. */
  columns(sql: Sql, table: string): Promise<Column[]>;
  /** Undefined if the error is not about the values. */
  violation(error: DriverError, sql: Sql, table: string, written: Row): Promise<Violation | undefined>;
}

/** `archive.posts` → `['archive', 'posts']`. */
export function splitTable(table: string): [schema: string | null, name: string] {
  const dot = table.lastIndexOf('.');
  return dot < 0 ? [null, table] : [table.slice(0, dot), table.slice(dot + 1)];
}

/** The values of the string literals in some SQL. */
export const literalsIn = (sql: string): string[] =>
  [...sql.matchAll(/'((?:[^']|'')*)'/g)].map(([, text = '']) => text.replaceAll("''", "'"));

/** knex's type for a binding leaves out some that the drivers take. */
export const binding = (value: unknown): Knex.Value => value as Knex.Value;

/** knex cannot print a BigInt, which it tries to do when a statement fails. */
export const bindable = (key: unknown): Knex.Value => binding(typeof key === 'bigint' ? String(key) : key);
