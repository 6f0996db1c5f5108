import { malformedBody } from '../errors/requests.js';
import { snakeCase } from '../naming/inflect.js';
import { isPersisted, Model, modelOf, pinnedValues, Relation } from '../records/index.js';
import type { Input } from '../requests/nesting.js';

/** The fields that a request sends for one record: those under its name, or if it `ownsBody`, the body's own. */
export function fieldsFor(name: string, body: Input, ownsBody: boolean, permitted: readonly string[]): Input {
  const key = [snakeCase(name), name].find((candidate) => Object.hasOwn(body, candidate));
  const named = key === undefined ? undefined : body[key];
  if (typeof named === 'object' && named !== null && !Array.isArray(named)) return named as Input;
  // A Comment may have a column named `comment`.
  if (key !== undefined && !permitted.includes(key))
    throw malformedBody(`"${key}" is not a group of fields`, `Send its fields as ${key}[name].`);
  return ownsBody ? body : {};
}

/** The permitted part of some input, less what would change the record's key or move it out of its scope. */
export function permittedPart(
  input: object,
  permitted: readonly string[],
  record: unknown,
  scope: unknown,
  fixed: readonly string[] = [],
): Input {
  const locked = new Set([...fixed, ...(scope instanceof Relation ? Object.keys(pinnedValues(scope)) : [])]);
  const key = record instanceof Model ? modelOf(record).key : 'id';
  // A natural key, such as a country's code, has to come from somewhere.
  if (key === 'id' || isPersisted(record as Model)) locked.add(key);
  const names = permitted.filter((name) => !locked.has(name) && Object.hasOwn(input, name));
  return Object.fromEntries(names.map((name) => [name, withoutPlaceholder((input as Input)[name])]));
}

/** A multiple select sends an empty item first, so that choosing nothing sends something. */
function withoutPlaceholder(value: unknown): unknown {
  return Array.isArray(value) && value[0] === '' ? value.slice(1) : value;
}
