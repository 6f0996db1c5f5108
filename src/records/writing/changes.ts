import { isDeepStrictEqual } from 'node:util';
import { cast } from '../columns/cast.js';
import { type Column, Refusal } from '../columns/column.js';
import { decode } from '../columns/decode.js';
import type { Table } from '../columns/table.js';
import { fieldsOf, type Model, stateOf } from '../model.js';

/** The columns that differ from the record's row, each with its cast value or a `Refusal`. */
export function changesOf(table: Table, record: Model): Map<Column, unknown> {
  const { row } = stateOf(record);
  const changes = new Map<Column, unknown>();
  for (const column of table.columns.values()) {
    const value = ownValue(record, column.name);
    if (value === undefined || column.generated) continue;
    const stored = row && decode(row[column.name], column);
    // A stored value that would not pass the cast is no reason to refuse a change to another column.
    if (isDeepStrictEqual(value, stored)) continue;
    const known = cast(value, column);
    if (known instanceof Refusal || !isDeepStrictEqual(known, stored)) changes.set(column, known);
  }
  return changes;
}

/** A column named `constructor` must not read as the class while it has no value. */
export function ownValue(record: Model, name: string): unknown {
  const value = fieldsOf(record)[name];
  return typeof value === 'function' ? undefined : value;
}

/** A text or number as the record's row has it, whatever has been assigned since. */
export function storedValue(record: Model, name: string): unknown {
  const stored = stateOf(record).row?.[name];
  return stored === undefined || typeof stored === 'object' ? ownValue(record, name) : stored;
}
