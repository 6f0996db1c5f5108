import { inspect } from 'node:util';
import { noHelpers } from '../errors/decorators.js';
import type { RegisteredHelpers } from '../helpers/register.js';
import { withholds } from '../helpers/source.js';
import { wrapped } from '../records/model.js';
import { identity, identityOf, member, type Readable } from '../templates/protocol.js';
import { helpersOf } from './decoration-scope.js';
import { type DecoratorOptions, handlerOf } from './decorator-options.js';
import { decorateNested } from './nested.js';
import { policyOf } from './policy.js';
import { DecoratorProxyHandler } from './proxy-handler.js';
import type { Decorated, DecorateOptions, DecoratorChoice } from './types.js';

// biome-ignore lint/suspicious/noExplicitAny: a decorator of any type of object must fit
export type DecoratorClass<D extends object = object> = new (object: any, options?: DecoratorOptions) => D;

/** Key under which a class of decorators names the class of their handlers. */
export const handlerClass: unique symbol = Symbol('handler class');

const noContext = Object.freeze({});

/**
 * Presents one object. What it does not define is delegated to the object, narrowed by `static allows` or
 * `static denies`. `static fields` lists what an API may send.
 *
 * @example
 * ```ts
 * import { Decorator } from 'koa-context-exposer';
 *
 * export class PostDecorator extends Decorator<{ title: string; body: string }> {
 *   static fields = ['title', 'summary'];
 *
 *   get summary() {
 *     return this.h.truncate(this.object.body, 80);
 *   }
 * }
 * ```
 */
export class Decorator<T extends object = object> implements Readable {
  /** @internal */
  static readonly [handlerClass] = DecoratorProxyHandler;
  /** @internal */
  readonly [handlerOf]: DecoratorProxyHandler;

  constructor(object: T, options: DecoratorOptions = {}) {
    const handler = new new.target[handlerClass](this, object, options, policyOf(new.target));
    this[handlerOf] = handler;
    // biome-ignore lint/correctness/noConstructorReturn: only a proxy can delegate the columns of any row
    return handler.decorator as this;
  }

  /** The object that it wraps. Templates cannot reach it. */
  get object(): T {
    return this[handlerOf].object as T;
  }

  /** The helpers. */
  get h(): RegisteredHelpers {
    const { h } = this[handlerOf];
    if (!h) throw noHelpers(this.constructor.name);
    return helpersOf(h);
  }

  /** The `context` that it was decorated with. */
  get context(): Readonly<Record<string, unknown>> {
    return this[handlerOf].context ?? noContext;
  }

  /** Decorates an association, or any other value, with the same helpers and context. */
  decorate<Value, Choice extends DecoratorChoice = never>(
    value: Value,
    options?: DecorateOptions<Choice>,
  ): Decorated<Value, Choice> {
    const { h, context } = this[handlerOf];
    return decorateNested(value, {
      h,
      ...options,
      context: options?.context ? { ...context, ...options.context } : context,
    }) as Decorated<Value, Choice>;
  }

  /** The object's fields that may be seen, as the decorator presents them. */
  toJSON(): unknown {
    return Object.fromEntries(Object.keys(this).map((name) => [name, this[member](name, undefined, true)]));
  }

  toString(): string {
    const { delegate, policy } = this[handlerOf];
    return policy.permits('toString') && typeof delegate.toString === 'function' ? String(delegate) : '[object Object]';
  }

  /** @internal */
  [withholds](name: string): boolean {
    const { object, policy } = this[handlerOf];
    return !policy.permits(name) || (isDecorator(object) && object[withholds](name));
  }

  [member](key: string | number, args?: unknown[], optional?: boolean): unknown {
    return this[handlerOf][member](key, args, optional);
  }

  [wrapped](): unknown {
    return this[handlerOf].object;
  }

  [identity](): unknown {
    return identityOf(this[handlerOf].object);
  }

  [inspect.custom](): string {
    return `${this.constructor.name} { ${Object.keys(this).join(', ')} }`;
  }
}

/** A decorator's handler, or undefined for any other value. On a proxy, this is much quicker than `instanceof`. */
export function findHandler(value: unknown): DecoratorProxyHandler | undefined {
  const handler = typeof value === 'object' ? (value as Decorator | null)?.[handlerOf] : undefined;
  return handler instanceof DecoratorProxyHandler ? handler : undefined;
}

export function isDecorator(value: unknown): value is Decorator {
  return findHandler(value) !== undefined;
}

/** The bare object under any number of decorators. Any other value comes back as it is. */
export function undecorate<Value>(value: Value): Value extends Decorator<infer T> ? T : Value;
export function undecorate(value: unknown): unknown {
  const handler = findHandler(value);
  return handler ? undecorate(handler.object) : value;
}

/** Whether two values are one object or two loads of one row, decorated or not. It is a template's `==`. */
export function sameRecord(one: unknown, other: unknown): boolean {
  return typeof one === 'object' && one !== null && identityOf(one) === identityOf(other);
}
