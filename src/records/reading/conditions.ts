import type { Knex } from 'knex';
import { memoizeWeakly } from '../../memo/memoize.js';
import { cast, invalid, isStorableText } from '../columns/cast.js';
import { type Column, isInteger, isNumeric, Refusal } from '../columns/column.js';
import { parseTimestamp } from '../columns/dates.js';
import { castInteger, exactInteger, isDecimalText, unpackBits } from '../columns/numbers.js';
import type { Table } from '../columns/table.js';
import { binding, type Comparison, type SqlPart } from '../dialects/dialect.js';
import { type Condition, ownColumn } from './query.js';

/** A value that is already as the database has it. */
export class Stored {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

/** Whether a signed column of its size holds the number. Most keys pass, and need no BigInt to tell. */
const surelyFits = (value: number, { bits = 32 }: Column): boolean =>
  value > 0 && value <= (bits >= 32 ? 0x7fffffff : (1 << (bits - 1)) - 1);

const withoutLimits = memoizeWeakly((column: Column): Column => ({ ...column, length: undefined, scale: undefined }));

/**
 * The value to compare a column with, or a `Refusal` if no row can hold it. Left to the database, `1abc` would be
 * an error in PostgreSQL and row 1 in MariaDB.
 */
export function comparable(value: unknown, column: Column | undefined, table: Table): unknown {
  if (value instanceof Stored) return value.value;
  if (column?.native === 'bit' && Buffer.isBuffer(value)) return unpackBits(value, column);
  if (!column || column.type === 'other') {
    if (typeof value === 'string') return isStorableText(value) ? value : invalid;
    if (column?.native === 'interval') return String(value);
    if (Buffer.isBuffer(value)) return value;
    return typeof value !== 'object' || value instanceof Date ? table.encode(value, column) : invalid;
  }
  if (isInteger(column)) {
    if (Number.isSafeInteger(value) && (!table.dialect.strict || surelyFits(value as number, column))) return value;
    const digits = typeof value === 'object' ? '' : String(value);
    // One spelling per number, so that a record has one URL.
    if (!/^(0|-?[1-9]\d{0,19})$/.test(digits)) return invalid;
    return table.dialect.strict ? castInteger(digits, column) : exactInteger(digits);
  }
  // A row may be older than a limit that the model sets, and a number must not be rounded into a match.
  const known = cast(value, withoutLimits(column));
  return known instanceof Refusal ? known : table.encode(known, column);
}

const isPlainKey = (value: unknown, column: Column): boolean =>
  column.native !== 'bit' && Number.isSafeInteger(value) && surelyFits(value as number, column);

/** All that the column may hold for these values. */
export function comparables(values: readonly unknown[], column: Column | undefined, table: Table): Knex.Value[] {
  if (column && isInteger(column) && values.every((value) => isPlainKey(value, column))) return values as number[];
  const found: Knex.Value[] = [];
  for (const value of values) {
    if (value === null) continue;
    const known = comparable(value, column, table);
    if (!(known instanceof Refusal)) found.push(binding(known));
    if (!column || value instanceof Stored || (typeof value === 'number' && known === value && isInteger(column)))
      continue;
    for (const other of table.dialect.otherSpellings(value, known, column))
      if (other !== known) found.push(binding(other));
  }
  return found;
}

/** `from` is the name that the table goes by in this statement. */
export function applyCondition(builder: Knex.QueryBuilder, condition: Condition, table: Table, from = table.name) {
  const own = ownColumn(condition.column, table.definition);
  const column = own === undefined ? undefined : table.column(own);
  const name = column ? table.qualify(column.name, from) : condition.column;
  const { operator, value } = condition;
  const { strict } = table.dialect;

  if (operator === '=' || operator === '!=') {
    const given: readonly unknown[] = Array.isArray(value) ? value : [value];
    const values = comparables(given, column, table);
    const special = column && (amongDates(name, column, given, table) ?? amongTexts(name, column, values, table));
    if (special) {
      const [sql, bindings] = special;
      if (operator === '!=') builder.whereNotNull(name).whereRaw(`not coalesce(${sql}, false)`, bindings.map(binding));
      else if (given.includes(null)) builder.whereRaw(`(?? is null or ${sql})`, [name, ...bindings.map(binding)]);
      else builder.whereRaw(`(${sql})`, bindings.map(binding));
    } else if (operator === '!=') {
      if (values.length > 0) builder.whereNotIn(name, values);
      else if (given.length > 0) builder.whereNotNull(name);
    } else if (given.includes(null)) {
      builder.where((either) => void either.whereNull(name).orWhereIn(name, values));
    } else {
      builder.whereIn(name, values);
    }
  } else if (operator === 'contains') {
    const text = typeof value === 'number' ? String(value) : value;
    if (typeof text !== 'string' || !isStorableText(text)) return void builder.whereRaw('1 = 0');
    const pattern = `%${text.replace(/[!%_]/g, '!$&')}%`;
    builder.whereRaw(`lower(${strict ? 'cast(?? as text)' : '??'}) like lower(?) escape '!'`, [name, pattern]);
  } else {
    const bound = value === null ? invalid : comparable(value, column, table);
    const dated = column && compareDates(name, column, operator, [value], table);
    if (dated) builder.whereRaw(`(${dated[0]})`, dated[1].map(binding));
    else if (!(bound instanceof Refusal)) builder.where(name, operator, binding(bound));
    // No integer column holds 1.5 or 10^20, yet its values are above or below them.
    else if (column && isNumeric(column) && isNumber(value)) {
      builder.whereRaw(`?? ${operator} ${strict ? 'cast(? as numeric)' : '?'}`, [name, String(value)]);
    } else builder.whereRaw('1 = 0');
  }
}

function dateIn(value: unknown, column: Column): Date | undefined {
  const known = value instanceof Stored ? undefined : cast(value, column);
  return known instanceof Date ? known : typeof known === 'string' ? parseTimestamp(known) : undefined;
}

function compareDates(name: string, column: Column, operator: Comparison, values: readonly unknown[], table: Table) {
  if (column.type !== 'timestamp' && column.type !== 'date') return undefined;
  const dates = values.flatMap((value) => dateIn(value, column) ?? []);
  return dates.length > 0 ? table.dialect.compareDates(name, column, operator, dates) : undefined;
}

const marksFor = (values: readonly unknown[]): string => values.map(() => '?').join(', ');

function amongDates(name: string, column: Column, given: readonly unknown[], table: Table): SqlPart | undefined {
  const dated = compareDates(name, column, '=', given, table);
  if (!dated) return undefined;
  const others = comparables(
    given.filter((value) => !dateIn(value, column)),
    column,
    table,
  );
  return others.length === 0 ? dated : [`${dated[0]} or ?? in (${marksFor(others)})`, [...dated[1], name, ...others]];
}

/**
 * PostgreSQL has no = for json, and fails on text that is not, say, an inet. A cast spells some values otherwise than
 * they are read, and `concat` does not.
 */
function amongTexts(
  name: string,
  { type, native }: Column,
  values: readonly unknown[],
  table: Table,
): SqlPart | undefined {
  if (native === 'jsonb' && type === 'json') return undefined;
  if (!table.dialect.strict || (type !== 'other' && type !== 'json') || values.length === 0) return undefined;
  const marks = marksFor(values);
  return [
    `cast(?? as text) in (${marks}) or ?? is not null and concat(??) in (${marks})`,
    [name, ...values, name, name, ...values],
  ];
}

const isNumber = (value: unknown): boolean =>
  Number.isFinite(value) || typeof value === 'bigint' || (typeof value === 'string' && isDecimalText(value));
