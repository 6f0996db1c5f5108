import { bodyTooLarge, malformedBody } from '../errors/requests.js';
import type { Limits } from './limits.js';

export type Input = Record<string, unknown>;

const shown = (name: string): string => JSON.stringify(name.length > 80 ? `${name.slice(0, 80)}…` : name);

const forbiddenKey = (name: string): Error =>
  malformedBody(`the field ${shown(name)} has the name __proto__`, 'Leave it out.');

/**
 * Turns form fields into nested input: `post[tags][]` is a list, and so is a name that is repeated or rows numbered
 * from 0. Other numbers stay keys, since they may be ids; qs would renumber them.
 */
export function nest(fields: Iterable<readonly [string, unknown]>, limits: Limits): Input {
  const input: Input = {};
  for (const [name, value] of fields) {
    const [, first, rest = ''] = name.match(/^([^[\]]+)((?:\[[^[\]]*\])*)$/) ?? [name, name];
    const path = [first as string, ...(rest ? rest.slice(1, -1).split('][') : [])];
    if (path.length > limits.depth) throw bodyTooLarge(limits.depth, 'levels of nesting');
    if (path.includes('__proto__')) throw forbiddenKey(name);
    place(input, path, value, name);
  }
  for (const key of Object.keys(input)) input[key] = withLists(input[key]);
  return input;
}

const isGroup = (value: unknown): value is Input => Object.getPrototypeOf(value ?? 0) === Object.prototype;

function place(group: Input, [key = '', ...rest]: string[], value: unknown, name: string): void {
  const present = Object.hasOwn(group, key) ? group[key] : undefined;
  const isLeaf = rest.length === 0;
  if (present !== undefined && isGroup(present) !== (!isLeaf && rest[0] !== '')) {
    throw malformedBody(
      `the field ${shown(name)} is sent both as a value and as a group`,
      'Send it as one or the other.',
    );
  }
  if (isLeaf && present === undefined) {
    group[key] = value;
  } else if (isLeaf || rest[0] === '') {
    const list = Array.isArray(present) ? present : present === undefined ? [] : [present];
    group[key] = list;
    if (rest.length > 1) place(rowFor(list, rest.slice(1)), rest.slice(1), value, name);
    else list.push(value);
  } else {
    group[key] = present ?? {};
    place(group[key] as Input, rest, value, name);
  }
}

/** In `rows[][name]`, a field that the last row has already begins the next. */
function rowFor(list: unknown[], path: string[]): Input {
  const last = list.at(-1);
  const held = path.reduce(
    (inner, key) => (isGroup(inner) && Object.hasOwn(inner, key) ? inner[key] : undefined),
    last,
  );
  if (!isGroup(last) || held !== undefined) list.push({});
  return list.at(-1) as Input;
}

function withLists(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withLists);
  if (!isGroup(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, withLists(inner)] as const);
  const isList = entries.every(([key], index) => key === String(index));
  return isList ? entries.map(([, inner]) => inner) : Object.fromEntries(entries);
}

/** Holds parsed JSON to the limits that form fields are held to. */
export function checkShape(json: unknown, limits: Limits): void {
  let values = 0;
  const visit = (value: unknown, depth: number): void => {
    if (typeof value !== 'object' || value === null) return;
    if (depth >= limits.depth) throw bodyTooLarge(limits.depth, 'levels of nesting');
    if (Object.hasOwn(value, '__proto__')) throw forbiddenKey('__proto__');
    for (const inner of Object.values(value)) {
      if (++values > limits.fields) throw bodyTooLarge(limits.fields, 'fields');
      visit(inner, depth + 1);
    }
  };
  visit(json, 0);
}
