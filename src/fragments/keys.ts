import { hash } from 'node:crypto';
import { undecorate } from '../decorators/decorator.js';
import { invalidOption } from '../errors/options.js';
import { Model, modelOf } from '../records/index.js';
import { isLazyList, items } from '../templates/protocol.js';

/** What stands for a value in a key. A record gives its id and update time, or without those, all its fields. */
export async function keyPart(decorated: unknown): Promise<unknown> {
  const value = undecorate(await decorated);
  if (typeof value === 'function' || typeof value === 'symbol')
    throw invalidOption('{% cache %}', 'key', value, 'text, a number, a record or a list of those');
  if (typeof value !== 'object' || value === null) return `${typeof value} ${value}`;
  if (value instanceof Date) return value.getTime();
  if (value instanceof String || value instanceof URL || value instanceof URLSearchParams) return `string ${value}`;
  if (isLazyList(value)) return keyPart(await value[items]());
  if (Symbol.iterator in value) return Promise.all([...(value as Iterable<unknown>)].map(keyPart));
  const fields = value as Record<string, unknown>;
  const model = value instanceof Model ? modelOf(value) : undefined;
  const [id, updated] = [fields[model?.key ?? 'id'], fields.updated_at ?? fields.updatedAt];
  if (id !== undefined && updated) return keyPart([model?.table ?? value.constructor?.name, id, updated]);
  const entries = Object.entries(value).filter(([, inner]) => typeof inner !== 'function');
  // All objects whose state is private would get one key.
  if (entries.length === 0 && value.constructor && value.constructor !== Object) {
    throw invalidOption('{% cache %}', 'key', value, 'its id, since the object itself shows no fields');
  }
  return keyPart([value.constructor?.name, ...entries]);
}

export function storeKey(parts: unknown[]): string {
  return `exposer:fragment:1:${hash('sha256', JSON.stringify(parts), 'base64url')}`;
}
