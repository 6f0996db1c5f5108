import { misplacedDeclaration } from '../errors/context.js';
import { readOnlyDecorator } from '../errors/decorators.js';
import { isNames } from '../errors/options.js';
import { notCallable } from '../errors/templates.js';
import { behindProxy, isThenable, member, onlyLoads, type Preloadable, type Readable } from '../templates/protocol.js';
import { delegatedResult } from './associations.js';
import { helpersOf } from './decoration-scope.js';
import { type DecoratorOptions, handlerOf } from './decorator-options.js';
import type { DelegationPolicy } from './policy.js';

type Fields = Record<string, unknown>;

/** A decorator is a proxy. This is its handler: it delegates to the object, and holds the decorator's state. */
export class DecoratorProxyHandler implements ProxyHandler<object>, Preloadable {
  readonly decorator: object;
  readonly object: object;
  readonly h: DecoratorOptions['h'];
  readonly context: DecoratorOptions['context'];
  readonly policy: DelegationPolicy;
  /** The instance behind the proxy, with the subclass's fields. */
  readonly target: object;
  #hasFields = false;

  constructor(target: object, object: object, { h, context }: DecoratorOptions, policy: DelegationPolicy) {
    this.object = object;
    this.h = h;
    this.context = context;
    this.policy = policy;
    this.target = target;
    this.decorator = new Proxy(target, this);
  }

  /** Where the members that the decorator does not define come from. */
  get delegate(): object {
    return this.object;
  }

  /** A template's read. It sees the subclass's members and the delegated ones, and not `object`, `h` or `context`. */
  [member](key: string | number, args?: unknown[], optional?: boolean): unknown {
    const name = typeof key === 'string' ? key : String(key);
    if (!this.#passesOn(name)) return this.#readOwn(name, args);
    const delegate = this.delegate as Fields & Partial<Readable>;
    const result =
      delegate[member] === undefined
        ? use(delegate[name], delegate, name, args)
        : delegate[member](key, args, optional);
    return typeof result === 'object' && result !== null ? this.forTemplate(result, name, optional) : result;
  }

  [onlyLoads](name: string): boolean {
    return this.#passesOn(name) && (this.delegate as Partial<Preloadable>)[onlyLoads]?.(name) === true;
  }

  #passesOn(name: string): boolean {
    return this.#hasFields ? !this.#definition(name) && this.policy.delegates(name) : this.policy.passesOn(name);
  }

  #readOwn(name: string, args: unknown[] | undefined): unknown {
    const { decorator } = this;
    const defined = this.#definition(name);
    const own = use(defined?.get ? defined.get.call(decorator) : defined?.value, decorator, name, args);
    return this.policy.narrows ? this.#redecorate(own) : own;
  }

  /** What a template gets for an object that a delegated member gave. */
  protected forTemplate(result: object, name: string, optional: boolean | undefined): unknown {
    if (result === this.delegate) return this.decorator;
    const shown = this.policy.narrows ? this.#redecorate(result) : result;
    return delegatedResult(shown as object, name, this, optional);
  }

  /** The same for code, which may go on to narrow a query builder, so that only a promise is waited for. */
  protected forCode(result: unknown, name: string, _called: boolean): unknown {
    if (typeof result !== 'object' || result === null || result === this.delegate) return result;
    return isThenable(result) && !(result instanceof Promise) ? result : delegatedResult(result, name, this);
  }

  /** A member that gives the object itself, at once, later or in an array, would lead past `allows` and `denies`. */
  #redecorate(result: unknown): unknown {
    if (typeof result !== 'object' || result === null) return result;
    if (isThenable(result)) return Promise.resolve(result).then((settled) => this.#redecorate(settled));
    if (this.#wraps(result)) return this.decorator;
    if (!Array.isArray(result) || !result.some((item) => this.#wraps(item))) return result;
    return result.map((item) => (this.#wraps(item) ? this.decorator : item));
  }

  #wraps(value: unknown): boolean {
    const inner = (this.object as { [handlerOf]?: DecoratorProxyHandler })[handlerOf];
    if (value === this.object) return true;
    return inner ? inner.#wraps(value) : false;
  }

  get(target: object, key: string | symbol): unknown {
    if (key === behindProxy || key === handlerOf) return this;
    if (key === 'then') return undefined;
    if (key === 'object' || key === this.policy.alias) return this.object;
    if (key === 'h' && this.h && !this.#definition(key)) return helpersOf(this.h);
    if (key in target) return Reflect.get(target, key, this.decorator);
    return typeof key === 'string' && this.policy.delegates(key) ? this.#delegated(key) : undefined;
  }

  #delegated(key: string): unknown {
    const { delegate } = this;
    const value = (delegate as Fields)[key];
    if (value === delegate) return this.decorator;
    if (typeof value !== 'function' || isClass(value)) return this.forCode(value, key, false);
    // A delegated method runs on the object itself, so that its `#private` fields work.
    return (...args: unknown[]) => this.forCode(value.apply(delegate, args), key, true);
  }

  has(target: object, key: string | symbol): boolean {
    return key in target || (typeof key === 'string' && this.policy.delegates(key) && key in this.delegate);
  }

  set(target: object, key: string | symbol, value: unknown): boolean {
    if (!(key in target) && typeof key === 'string' && key in this.delegate) {
      throw readOnlyDecorator(target.constructor.name, key);
    }
    return Reflect.set(target, key, value, this.decorator);
  }

  defineProperty(target: object, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    // As an instance field it would withhold nothing.
    if ((key === 'denies' || key === 'allows') && isNames(descriptor.value))
      throw misplacedDeclaration(`${target.constructor.name}.${key}`, 'a static field');
    this.#hasFields = true;
    return Reflect.defineProperty(target, key, descriptor);
  }

  ownKeys(): string[] {
    return Object.keys(this.delegate).filter((name) => this.#shows(name));
  }

  getOwnPropertyDescriptor(target: object, key: string | symbol): PropertyDescriptor | undefined {
    if (Object.hasOwn(target, key)) return Reflect.getOwnPropertyDescriptor(target, key);
    if (typeof key === 'symbol' || !Object.hasOwn(this.delegate, key) || !this.#shows(key)) return undefined;
    return { enumerable: true, configurable: true, get: () => this[member](key, undefined, true) };
  }

  /** A column named as one of Decorator's own members would give code the bare object under that key. */
  #shows(name: string): boolean {
    return (
      this.#definition(name) !== undefined ||
      (this.policy.delegates(name) && !(name in this.target) && name !== this.policy.alias)
    );
  }

  /** The subclass's own field, getter or method of that name, if templates may see it. */
  #definition(name: string): PropertyDescriptor | undefined {
    if (!this.#hasFields || !Object.hasOwn(this.target, name)) return this.policy.members.get(name);
    return name.startsWith('_') || name === this.policy.alias
      ? undefined
      : Object.getOwnPropertyDescriptor(this.target, name);
  }
}

const isClass = (value: object): boolean => Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;

/** A template's use of a member: a method needs no brackets. */
function use(value: unknown, holder: object, name: string, args: unknown[] | undefined): unknown {
  if (typeof value === 'function') return value.apply(holder, args);
  if (args?.length || (args && value === undefined)) throw notCallable(name, value);
  return value;
}
