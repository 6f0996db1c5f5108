import type { Knex } from 'knex';
import { cast, invalid, isStorableText } from '../columns/cast.js';
import { type Column, isInteger, isNumeric, Refusal } from '../columns/column.js';
import { castInteger, exactInteger, isDecimalText } from '../columns/numbers.js';
import type { Table } from '../columns/table.js';
import { binding } from '../dialects/dialect.js';
import { type Condition, ownColumn } from './query.js';

/**
 * The value to compare a column with, or a `Refusal` if no row can hold it. Left to the database, `1abc` would be
 * an error in PostgreSQL and row 1 in MariaDB.
 */
export function comparable(value: unknown, column: Column | undefined, table: Table): unknown {
  if (!column || column.type === 'other') {
    if (typeof value === 'string') return isStorableText(value) ? value : invalid;
    return typeof value !== 'object' || value instanceof Date ? table.encode(value, column) : invalid;
  }
  if (isInteger(column)) {
    if (Number.isSafeInteger(value) && !table.dialect.strict) return value;
    const digits = typeof value === 'object' ? '' : String(value);
    // One spelling per number, so that a record has one URL.
    if (!/^(0|-?[1-9]\d{0,19})$/.test(digits)) return invalid;
    return table.dialect.strict ? castInteger(digits, column) : exactInteger(digits);
  }
  // A row may be older than a limit that the model sets, and a number must not be rounded into a match.
  const known = cast(value, { ...column, length: undefined, scale: undefined });
  return known instanceof Refusal ? known : table.encode(known, column);
}

export function comparables(values: readonly unknown[], column: Column | undefined, table: Table): Knex.Value[] {
  return values
    .map((value) => (value === null ? invalid : comparable(value, column, table)))
    .filter((value) => !(value instanceof Refusal))
    .map(binding);
}

/** `from` is the name that the table goes by in this statement. */
export function applyCondition(builder: Knex.QueryBuilder, condition: Condition, table: Table, from = table.name) {
  const own = ownColumn(condition.column, table.definition);
  const column = own === undefined ? undefined : table.column(own);
  const name = own === undefined ? condition.column : `${from}.${own}`;
  const { operator, value } = condition;
  const { strict } = table.dialect;

  if (operator === '=' || operator === '!=') {
    const given: readonly unknown[] = Array.isArray(value) ? value : [value];
    const values = comparables(given, column, table);
    // PostgreSQL has no = for json, and fails on text that is not, say, an inet.
    const asText = strict && (column?.type === 'other' || column?.type === 'json');
    const subject = asText ? builder.client.raw('cast(?? as text)', [name]) : name;
    if (operator === '!=') {
      if (values.length > 0) builder.whereNotIn(subject, values);
      else if (given.length > 0) builder.whereNotNull(name);
    } else if (given.includes(null)) {
      builder.where((either) => void either.whereNull(name).orWhereIn(subject, values));
    } else {
      builder.whereIn(subject, values);
    }
  } else if (operator === 'contains') {
    const text = typeof value === 'number' ? String(value) : value;
    if (typeof text !== 'string' || !isStorableText(text)) return void builder.whereRaw('1 = 0');
    const pattern = `%${text.replace(/[!%_]/g, '!$&')}%`;
    builder.whereRaw(`lower(${strict ? 'cast(?? as text)' : '??'}) like lower(?) escape '!'`, [name, pattern]);
  } else {
    const bound = value === null ? invalid : comparable(value, column, table);
    if (!(bound instanceof Refusal)) builder.where(name, operator, binding(bound));
    // No integer column holds 1.5 or 10^20, yet its values are above or below them.
    else if (column && isNumeric(column) && isNumber(value)) {
      builder.whereRaw(`?? ${operator} ${strict ? 'cast(? as numeric)' : '?'}`, [name, String(value)]);
    } else builder.whereRaw('1 = 0');
  }
}

const isNumber = (value: unknown): boolean =>
  Number.isFinite(value) || typeof value === 'bigint' || (typeof value === 'string' && isDecimalText(value));
