/** The ways in which an object takes part in rendering. Other folders implement them; the renderer calls them. */

/** Key of the method that answers every `object.name` and `object.name(…)` of a template. */
export const member: unique symbol = Symbol('member');

export interface Readable {
  /**
   * `args` is undefined where the template wrote no brackets. `optional` is set under `is defined` and `default`,
   * where an unknown name is no mistake. The result may be a promise.
   */
  [member](name: string | number, args?: unknown[], optional?: boolean): unknown;
}

/** Key under which a proxy gives the `Readable` behind it. Each question that the proxy itself answers costs a trap. */
export const behindProxy: unique symbol = Symbol('behind proxy');

export interface MaybeProxy {
  readonly [behindProxy]?: Readable;
}

/** Key of the method that tells whether reading a name does nothing but load, so that it may begin ahead of time. */
export const onlyLoads: unique symbol = Symbol('only loads');

export interface Preloadable extends Readable {
  [onlyLoads](name: string): boolean;
}

/** Key of the method that gives a lazy list's items to loops and list filters. */
export const items: unique symbol = Symbol('items');

export interface LazyList<T = unknown> {
  /** Once loaded it should return the array itself, so that the template need not wait again. */
  [items](): readonly T[] | Promise<readonly T[]>;
}

/** Key of the method that tells what `==`, `in` and `sameas` compare, for objects that stand for the same thing. */
export const identity: unique symbol = Symbol('identity');

export function identityOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return (value as { [identity]?(): unknown })[identity]?.() ?? value;
}

export function isLazyList(value: unknown): value is LazyList {
  return typeof value === 'object' && value !== null && items in value;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Continues with a value at once, or as soon as it is there. */
export function whenReady<T, R>(value: T | PromiseLike<T>, next: (value: T) => R): R | Promise<Awaited<R>> {
  return isThenable(value) ? (Promise.resolve(value).then(next) as Promise<Awaited<R>>) : next(value);
}
