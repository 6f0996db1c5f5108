import { roundedInteger } from '../../errors/records.js';
import { parseExactJson } from '../../text/json-text.js';
import type { Column, ColumnType } from './column.js';
import { dateOfNumber, dayOf, parseStoredTimestamp } from './dates.js';
import { exactDecimal, exactInteger, isDecimalText } from './numbers.js';

/** Turns a driver's value, never null, into a record's. What it cannot read, it passes on as it is. */
export type Decoder = (value: unknown) => unknown;

/** SQLite is asked for BigInts, so they may turn up in a column of any type, or of none. */
export const decodeUntyped: Decoder = (value) => (typeof value === 'bigint' ? exactInteger(value) : value);

const decodeInteger: Decoder = (value) =>
  typeof value === 'bigint' || (typeof value === 'string' && /^[+-]?\d+(\.0)?$/.test(value))
    ? exactInteger(value)
    : value;

function decodeDecimal(value: unknown): unknown {
  if (typeof value !== 'string') return decodeUntyped(value);
  if (isDecimalText(value)) return exactDecimal(value);
  return /^(NaN|-?Infinity)$/.test(value) ? Number(value) : value;
}

function decodeFloat(value: unknown): unknown {
  if (typeof value !== 'string') return decodeUntyped(value);
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(value) ? Number(value) : value;
}

const spelled = (words: string): string[] =>
  words.split(' ').flatMap((word) => [word, word.toUpperCase(), word.replace(/^./, (first) => first.toUpperCase())]);

/** How other programs store a boolean as text. */
export const trueWords: readonly string[] = [...new Set(spelled('1 t true y yes on'))];
export const falseWords: readonly string[] = [...new Set(spelled('0 f false n no off'))];

const booleans = new Map<unknown, boolean>([
  ...[1, 1n, ...trueWords].map((value) => [value, true] as const),
  ...[0, 0n, ...falseWords].map((value) => [value, false] as const),
]);

const decodeBoolean: Decoder = (value) =>
  booleans.get(Buffer.isBuffer(value) && value.length === 1 ? value[0] : value) ?? decodeUntyped(value);

function decodeTimestamp(value: unknown): unknown {
  if (typeof value === 'bigint' || typeof value === 'number')
    return dateOfNumber(Number(value)) ?? decodeUntyped(value);
  if (typeof value !== 'string') return value;
  return parseStoredTimestamp(value) ?? (value.startsWith('0000-00-00') ? null : value);
}

function decodeJson(value: unknown): unknown {
  if (typeof value !== 'string') return decodeUntyped(value);
  try {
    return parseExactJson(value);
  } catch {
    return value;
  }
}

const decoders: Partial<Record<ColumnType, Decoder>> = {
  integer: decodeInteger,
  bigint: decodeInteger,
  decimal: decodeDecimal,
  float: decodeFloat,
  boolean: decodeBoolean,
  date: (value) => {
    // Every month has these days.
    if (typeof value === 'string' && /^[1-9]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/.test(value)) return value;
    const date = decodeTimestamp(value);
    return date instanceof Date && !Number.isNaN(date.getTime()) ? dayOf(date) : date;
  },
  timestamp: decodeTimestamp,
  json: decodeJson,
};

/** The record gets a copy, so that an array which is changed in place differs from the row's. */
function arrayDecoder(decodeItem: Decoder): Decoder {
  const decodeArray: Decoder = (value) =>
    Array.isArray(value) ? value.map(decodeArray) : value === null ? null : decodeItem(value);
  return decodeArray;
}

/** A key that has been rounded would lead to another row. */
function unlessRounded(name: string, decoder: Decoder): Decoder {
  return (value) => {
    if (Number.isInteger(value) && !Number.isSafeInteger(value)) throw roundedInteger(name);
    return decoder(value);
  };
}

export function decoderFor(column: Column | undefined): Decoder {
  if (!column) return decodeUntyped;
  if (column.items) return arrayDecoder(decoders[column.items] ?? decodeUntyped);
  const decoder = decoders[column.type] ?? decodeUntyped;
  return column.rounded ? unlessRounded(column.name, decoder) : decoder;
}

export const decode = (value: unknown, column: Column | undefined): unknown =>
  value === null || value === undefined ? value : decoderFor(column)(value);
