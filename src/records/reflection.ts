// What the rest of the framework may ask about a record or a relation. Users' models have no names to spare for it.
import type { Table } from './columns/table.js';
import { keyText, singleKeyText } from './key-text.js';
import { fieldsOf, keyColumnsOf, type Model, type ModelClass, stateOf } from './model.js';
import { pinsOf } from './reading/query.js';
import { queryOf, type Relation } from './relation.js';
import { errorEntriesOf, RecordErrors } from './writing/record-errors.js';

export function modelOf<T extends Model>(record: T): ModelClass<T> {
  return stateOf(record).model as ModelClass<T>;
}

/** Whether it has a row: it was loaded or saved, and has not been destroyed or rolled back since. */
export function isPersisted(record: Model): boolean {
  const { row, destroyed } = stateOf(record);
  return row !== undefined && !destroyed;
}

/** Whether its last `save` or `destroy` failed because the row's lock column had moved on. */
export function isStale(record: Model): boolean {
  return errorEntriesOf(record).some(({ conflict }) => conflict === 'stale');
}

/** The value of its key, or undefined if it has none yet. A composite key is one text, which `find` takes. */
export function keyOf(record: Model): string | number | undefined {
  const [column = '', other] = keyColumnsOf(modelOf(record));
  if (other !== undefined) return paramOf(record);
  return (fieldsOf(record)[column] ?? undefined) as string | number | undefined;
}

/** What names the record in a URL: its key as the row has it, whatever has been assigned since. `find` reads it. */
export function paramOf(record: Model): string | undefined {
  const { row, model } = stateOf(record);
  const [fields, key] = [row ?? fieldsOf(record), model.key];
  return typeof key === 'string' ? singleKeyText(fields[key]) : keyText(fields, key);
}

/** The same for a saved record whose key is one whole number, which takes no spelling. */
export function numericKeyOf(record: Model): number | undefined {
  const { row, result, destroyed } = stateOf(record);
  const keys = result?.definition.keys;
  const key = keys?.length === 1 && !destroyed ? row?.[keys[0] as string] : undefined;
  return typeof key === 'number' && key >= 0 && Number.isSafeInteger(key) ? key : undefined;
}

export function errorsOf(record: Model): RecordErrors {
  return new RecordErrors(record);
}

/** What the user typed into a field that `assign` refused. Undefined if it was accepted, or was an array or object. */
export function typedText(record: Model, field: string): string | undefined {
  const entry = errorEntriesOf(record).find((found) => found.source === 'input' && found.field === field);
  return entry === undefined || typeof entry.input === 'object' ? undefined : String(entry.input);
}

/** The columns that an association or a plain `where` fixes, with their values. Input must not change them. */
export function pinnedValues(relation: Relation): Record<string, unknown> {
  return pinsOf(queryOf(relation));
}

export function tableOf(relation: Relation): Table | Promise<Table> {
  const { gateway, definition } = queryOf(relation);
  return gateway.table(definition);
}
