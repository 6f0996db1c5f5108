import nunjucks from 'nunjucks';
import { notCallable } from '../../errors/templates.js';
import { libraryOf } from '../library.js';
import { behindProxy, identityOf, isThenable, type MaybeProxy, member, type Readable, whenReady } from '../protocol.js';
import type { Context } from './context.js';
import { jinjaMethod } from './jinja.js';
import { closureOf } from './macros.js';
import { gather, settleDeep, settleItems } from './promises.js';

/** Look-ups, calls and tests. */

type Key = string | number;
type Holder = Partial<Readable> & Record<Key, unknown> & MaybeProxy;

const { inOperator } = nunjucks.lib as unknown as { inOperator(item: unknown, collection: unknown): boolean };

export function bound(value: unknown, object: unknown): unknown {
  return typeof value === 'function' ? value.bind(object) : value;
}

export function read(object: unknown, key: Key, optional = false): unknown {
  if (object === undefined || object === null) return undefined;
  const reader = (object as Holder)[member];
  if (reader === undefined) return bound((object as Holder)[key], object);
  return reader.call(object, keyOf(key), undefined, optional);
}

/** A key may be a SafeString, or undefined. A reader compares names, so it must get what JavaScript would use. */
function keyOf(key: unknown): Key {
  return typeof key === 'string' || typeof key === 'number' ? key : String(key);
}

export function call(callee: unknown, args: unknown[], label: string, self: unknown): unknown {
  if (typeof callee !== 'function') throw notCallable(label, callee);
  return callee.apply(self, args);
}

/** A global or a macro, called by its name. As in Nunjucks, its `this` is the context. */
export function callGlobal(callee: unknown, args: unknown[], label: string, context: Context): unknown {
  const { promisedLocals } = context.run;
  if (!promisedLocals) return call(callee, args, label, context);
  return promisedLocals.call(() => call(callee, args, label, context));
}

/** Array methods that look at the items and change nothing, and so can work on a settled copy. */
const inspectsItems = new Set<Key>([
  'includes',
  'indexOf',
  'lastIndexOf',
  'filter',
  'find',
  'map',
  'some',
  'every',
  'flat',
]);
const printsItems = new Set<Key>(['join', 'toString']);

export function callMethod(
  object: unknown,
  key: Key,
  optional: boolean,
  args: unknown[],
  label: string,
  context: Context,
) {
  if (object === undefined || object === null) throw notCallable(label, undefined);
  const reader = (object as Holder)[behindProxy] ?? (object as Holder);
  const isReadable = reader[member] !== undefined;
  const method = isReadable ? undefined : (jinjaMethod(object, key, context) ?? (object as Holder)[key]);
  if (args.length > 0 && !closureOf(method)) context.run.host?.passesValuesTo?.(reader);
  if (isReadable) return (reader as Readable)[member](keyOf(key), args, optional);
  return callOwnMethod(object, key, method, args, label, context);
}

function callOwnMethod(object: unknown, key: Key, method: unknown, args: unknown[], label: string, context: Context) {
  if (isThenable(method)) return context.run.promiseOf(method).then((settled) => call(settled, args, label, object));
  if (!Array.isArray(object)) return call(method, args, label, object);
  const on = (list: unknown): unknown => call(method, args, label, list);
  if (printsItems.has(key)) return whenReady(settleDeep(object, context.run, false), on);
  return inspectsItems.has(key) ? whenReady(settleItems(object, context.run), on) : on(object);
}

export function contains(item: unknown, collection: unknown, { run }: Context): unknown {
  return whenReady(gather(collection, run), (gathered) =>
    Array.isArray(gathered)
      ? whenReady(settleItems(gathered, run), (list) => inOperator(identityOf(item), list.map(identityOf)))
      : inOperator(item, gathered),
  );
}

const comparesIdentity = new Set(['sameas', 'equalto', 'eq', 'ne']);

export function applyTest(name: string, args: unknown[], context: Context): unknown {
  const values = comparesIdentity.has(name) ? args.map(identityOf) : args;
  const given = name === 'escaped' ? libraryOf(context.env).withItsMarkup(values) : values;
  return callGlobal(context.env.getTest(name), given, name, context);
}
