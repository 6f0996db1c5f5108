import { createHash, randomUUID } from 'node:crypto';
import type { ParameterizedContext } from 'koa';
import { undecorate } from '../decorators/decorator.js';
import { preconditionFailed } from '../errors/responders.js';
import { isPlainObject } from '../helpers/markup/content.js';
import { keyOf, Model, modelOf, type Records, Relation } from '../records/index.js';
import { stateOf as recordStateOf } from '../records/model.js';
import { isLazyList, items } from '../templates/protocol.js';

/**
 * A tag is `"<state>-<variant>"`. The state comes from every column, because an update time may not change within a
 * second, and is all that If-Match compares: so a tag from any format or version guards a write.
 */

export function fingerprint(data: unknown): string {
  const text = JSON.stringify(data ?? null, (_key, value) => (typeof value === 'bigint' ? String(value) : value));
  return createHash('sha256').update(text).digest('hex').slice(0, 20);
}

async function dataOf(given: unknown, holders: readonly unknown[] = []): Promise<unknown> {
  const value = undecorate(await given);
  if (typeof value !== 'object' || value === null) return value;
  if (holders.includes(value)) return null;
  if (value instanceof Model) return columnsOf(value);
  const inner = (item: unknown): unknown => (typeof item === 'object' ? dataOf(item, [...holders, value]) : item);
  if (value instanceof Relation) return [await inner(value[items]()), value.perPage && (await value.total())];
  if (isLazyList(value)) return inner(value[items]());
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return Promise.all([...value].map(inner));
  if (isPlainObject(value)) return [Object.keys(value), await inner(Object.values(value))];
  // An instance that shows nothing of its state must not pass for unchanged.
  return 'toJSON' in value || Object.keys(value).length > 0 ? value : randomUUID();
}

const columnsOf = (record: object): unknown => Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));

export async function stateOf(value: unknown): Promise<string> {
  return fingerprint(await dataOf(value));
}

const tagsIn = (header: string): string[] => header.match(/(?:W\/)?"[^"]*"|^\*$/g) ?? [];

export function listsTag(header: string, tag: string): boolean {
  return tagsIn(header).some((listed) => listed === '*' || listed.replace(/^W\//, '') === tag);
}

/** Refuses a write whose If-Match names another state of the record. In a transaction, the row stays locked. */
export async function checkIfMatch(koa: ParameterizedContext, records: Records, record: Model): Promise<void> {
  const header = koa.get('if-match').trim();
  if (header === '' || header === '*') return;
  const stored = await records
    .all(modelOf(record))
    .query((builder) => builder.forUpdate())
    .find(keyOf(record));
  const states = stored ? [stored, asSelected(record, stored)].map((one) => `"${fingerprint(columnsOf(one))}-`) : [];
  if (!tagsIn(header).some((tag) => states.some((state) => tag.startsWith(state)))) throw preconditionFailed();
}

/** The tag was made from what the controller selects, which may be fewer columns than the table has, or more. */
function asSelected(record: Model, stored: Model): object {
  const selected = Object.keys(recordStateOf(record).row ?? {}).filter((name) => name in record);
  return Object.fromEntries(selected.map((name) => [name, Reflect.get(name in stored ? stored : record, name)]));
}
