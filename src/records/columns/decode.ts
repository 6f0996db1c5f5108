import type { Column, ColumnType } from './column.js';
import { dayOf, parseStoredTimestamp } from './dates.js';
import { exactDecimal, exactInteger } from './numbers.js';

/** Turns a driver's value, never null, into a record's. What it cannot read, it passes on as it is. */
export type Decoder = (value: unknown) => unknown;

/** SQLite is asked for BigInts, so they may turn up in a column of any type, or of none. */
export const decodeUntyped: Decoder = (value) => (typeof value === 'bigint' ? exactInteger(value) : value);

const decodeInteger: Decoder = (value) =>
  typeof value === 'bigint' || typeof value === 'string' ? exactInteger(value) : value;

function decodeTimestamp(value: unknown): unknown {
  // knex itself writes a Date to SQLite as milliseconds.
  if (typeof value === 'bigint' || typeof value === 'number') return new Date(Number(value));
  if (typeof value !== 'string') return value;
  return parseStoredTimestamp(value) ?? (value.startsWith('0000-00-00') ? null : value);
}

function decodeJson(value: unknown): unknown {
  if (typeof value !== 'string') return decodeUntyped(value);
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

const decoders: Partial<Record<ColumnType, Decoder>> = {
  integer: decodeInteger,
  bigint: decodeInteger,
  decimal: (value) => (typeof value === 'string' ? exactDecimal(value) : decodeUntyped(value)),
  float: Number,
  boolean: (value) => (Buffer.isBuffer(value) ? value[0] === 1 : value === 'true' || Boolean(Number(value))),
  date: (value) => {
    const date = decodeTimestamp(value);
    return date instanceof Date && !Number.isNaN(date.getTime()) ? dayOf(date) : date;
  },
  timestamp: decodeTimestamp,
  json: decodeJson,
};

export const decoderFor = (column: Column | undefined): Decoder => (column && decoders[column.type]) ?? decodeUntyped;

export const decode = (value: unknown, column: Column | undefined): unknown =>
  value === null || value === undefined ? value : decoderFor(column)(value);
