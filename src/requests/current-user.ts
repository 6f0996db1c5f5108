import type { ParameterizedContext } from 'koa';
import { type GuardedAction, unawaitedUser, userNotLoaded, warnOfUserRead } from '../errors/visitors.js';
import type { Records } from '../records/records.js';
import { isThenable } from '../templates/protocol.js';
import { markPersonal } from './personal.js';

/** What a look-up of the user may query through. */
export interface UserLookupScope {
  readonly records: Records;
}

export type FindUser = (koa: ParameterizedContext, request: UserLookupScope) => unknown;

/** A promise is truthy, so a guard that tests it admits everyone. This one tells whether anyone has waited for it. */
class UserPromise extends Promise<unknown> {
  awaited = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: `await` calls it, since this is no plain promise
  override then<A, B = never>(...handlers: Parameters<Promise<unknown>['then']>): Promise<A | B> {
    this.awaited = true;
    return super.then(...handlers) as Promise<A | B>;
  }
}

const key = Symbol('current user');
const unread = Symbol('unread');

type Holder = { [key]?: CurrentUser };

// On the prototype, so that a copy of `state`, as plain templates get, neither loads the user nor shows it.
const stateWithUser = {
  get user(): unknown {
    return (this as Holder)[key]?.forState();
  },
  set user(value: unknown) {
    Object.defineProperty(this, 'user', { value, writable: true, enumerable: true, configurable: true });
    (this as Holder)[key]?.forgetStateRead();
  },
};

/** The user whom `exposer({ currentUser })` finds for one request: at most once, and only if someone asks. */
export class CurrentUser {
  readonly #find: FindUser;
  #scope: UserLookupScope;
  #hasController = false;
  #wasRead = false;
  readonly #koa: ParameterizedContext;
  readonly #strict: boolean;
  #user: unknown = unread;
  #loading: Promise<unknown> | undefined;
  #finding = false;
  #readDirectly = false;
  /** What each guard that is running got while the user was loading. Undefined stands for a read of `state`. */
  readonly #earlyReads = new Set<(UserPromise | undefined)[]>();

  private constructor(koa: ParameterizedContext, find: FindUser, scope: UserLookupScope, strict: boolean) {
    this.#find = find;
    this.#scope = scope;
    this.#koa = koa;
    this.#strict = strict;
    (koa as Holder)[key] = this;
    Object.defineProperty(koa.state, key, { value: this, configurable: true });
    if (Object.getPrototypeOf(koa.state) === Object.prototype) Object.setPrototypeOf(koa.state, stateWithUser);
  }

  static of(koa: object): CurrentUser | undefined {
    return (koa as Holder)[key];
  }

  /** The request's, which `koa.state.user` gives too. That of a mounted application takes the place of the outer one's. */
  static for(koa: ParameterizedContext, find: FindUser, scope: UserLookupScope, strict = false): CurrentUser {
    const known = CurrentUser.of(koa);
    return known && known.#find === find ? known : new CurrentUser(koa, find, scope, strict);
  }

  /** From here on it queries as the controller does. A write that runs again must not keep a record of its first try. */
  lookUpIn(scope: UserLookupScope): void {
    if (this.#hasController) this.#user = unread;
    this.#hasController = true;
    this.#scope = scope;
  }

  /** The user, or while that loads, a promise. */
  get(): unknown {
    this.#readDirectly = true;
    const user = this.#load();
    if (this.#earlyReads.size === 0 || !(user instanceof Promise)) return user;
    const promise = new UserPromise((resolve) => resolve(user));
    Promise.prototype.then.call(promise, undefined, () => {});
    for (const reads of this.#earlyReads) reads.push(promise);
    return promise;
  }

  /** `koa.state.user` is read without `await`, so it is never a promise. */
  forState(): unknown {
    // The look-up itself may fall back on it.
    if (this.#finding) return undefined;
    const user = this.#load();
    if (!(user instanceof Promise)) return user;
    for (const reads of this.#earlyReads) reads.push(undefined);
    this.#complain(userNotLoaded());
    return undefined;
  }

  /** Middleware that sets `state.user` often looks at it first, before the look-up can succeed. */
  forgetStateRead(): void {
    if (!this.#readDirectly && !this.#finding) this.#user = unread;
  }

  /**
   * Runs a step of the application's, and fails it if it may have judged the visitor before the user was there. One that
   * only presents, and decides on no access, fails only with `defaults: 2`.
   */
  async guard<T>(route: GuardedAction, step: () => T, holders: () => object[], decides: boolean): Promise<Awaited<T>> {
    if (this.#strict && decides && this.#loading) await this.#replacePromises(holders());
    const reads: (UserPromise | undefined)[] = [];
    this.#earlyReads.add(reads);
    let result: Awaited<T>;
    try {
      result = await step();
    } catch (error) {
      throw decides && reads.includes(undefined) && (await this.#user) ? userNotLoaded(error) : error;
    } finally {
      this.#earlyReads.delete(reads);
    }
    const isKept = (read: unknown): boolean => holders().some((holder) => Object.values(holder).includes(read));
    if (!reads.some((read) => read && !read.awaited && !isKept(read))) return result;
    if (decides && !(await this.#user)) throw unawaitedUser(route, decides);
    this.#complain(unawaitedUser(route, decides));
    return result;
  }

  /** A field such as `user = this.h.currentUser` would stay a promise, which a later guard takes for someone. */
  async #replacePromises(holders: readonly object[]): Promise<void> {
    for (const holder of holders)
      for (const name of Object.getOwnPropertyNames(holder)) {
        const value = Object.getOwnPropertyDescriptor(holder, name)?.value;
        if (value === this.#loading || value instanceof UserPromise) Reflect.set(holder, name, await value);
      }
  }

  #complain(error: Error): void {
    if (this.#strict) throw error;
    warnOfUserRead(error.message, error.message);
  }

  #load(): unknown {
    if (!this.#wasRead) this.#koa.vary('Cookie, Authorization');
    this.#wasRead = true;
    markPersonal(this.#koa);
    if (this.#user !== unread) return this.#user;
    this.#finding = true;
    try {
      const found = this.#find(this.#koa, this.#scope);
      this.#user = isThenable(found) ? this.#settling(Promise.resolve(found)) : found;
    } finally {
      this.#finding = false;
    }
    return this.#user;
  }

  /** Once it is there, no one need wait for it again. */
  #settling(promise: Promise<unknown>): Promise<unknown> {
    this.#loading = promise;
    promise.then(
      (user) => {
        if (this.#user === promise) this.#user = user;
      },
      () => {},
    );
    return promise;
  }
}
