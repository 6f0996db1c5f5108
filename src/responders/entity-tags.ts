import { createHash } from 'node:crypto';
import type { ParameterizedContext } from 'koa';
import { undecorate } from '../decorators/decorator.js';
import { preconditionFailed } from '../errors/responders.js';
import { keyOf, Model, modelOf, type Records, Relation } from '../records/index.js';
import { isLazyList, items } from '../templates/protocol.js';

/**
 * A tag is `"<state>-<variant>"`. The state comes from every column, because an update time may not change within a
 * second, and is all that If-Match compares: so a tag from any format or version guards a write.
 */

export function fingerprint(data: unknown): string {
  const text = JSON.stringify(data ?? null, (_key, value) => (typeof value === 'bigint' ? String(value) : value));
  return createHash('sha256').update(text).digest('hex').slice(0, 20);
}

async function dataOf(decorated: unknown): Promise<unknown> {
  const value = undecorate(await decorated);
  if (value instanceof Relation) return [await dataOf(await value[items]()), value.perPage && (await value.total())];
  if (isLazyList(value)) return dataOf(await value[items]());
  if (Array.isArray(value)) return Promise.all(value.map(dataOf));
  return value instanceof Model ? Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)) : value;
}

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
  const state = await stateOf(stored);
  if (!tagsIn(header).some((tag) => tag.startsWith(`"${state}-`))) throw preconditionFailed();
}
