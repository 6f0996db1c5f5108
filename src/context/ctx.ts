import { inspect } from 'node:util';
import { readOnlyCtx, unknownExposure } from '../errors/context.js';
import { notCallable } from '../errors/templates.js';
import { addedMembers } from '../naming/members.js';
import { member } from '../templates/protocol.js';
import type { Exchange } from './exchange.js';
import { exposureOf } from './exposure.js';
import { ViewContext } from './view-context.js';

type Fields = Record<string, unknown>;

const builtIn = ['page'] as const;
const isBuiltIn = (name: string): name is (typeof builtIn)[number] => name === 'page';

/** Decides what `ctx` shows of one request, and reads it. */
class Contents {
  readonly exchange: Exchange;

  constructor(exchange: Exchange) {
    this.exchange = exchange;
  }

  /** The object that supplies `ctx[name]`, if any does. */
  holderOf(name: string): object | undefined {
    const { exchange } = this;
    if (isBuiltIn(name)) return exchange;
    const { view, controller } = exchange;
    if (Object.hasOwn(view, name) ? !name.startsWith('_') : addedMembers(view, ViewContext).has(name)) return view;
    return Object.hasOwn(controller, name) && exposureOf(Reflect.get(controller, name)) ? controller : undefined;
  }

  names(): string[] {
    const { view, controller } = this.exchange;
    const candidates = [
      ...Object.keys(controller),
      ...Object.keys(view),
      ...addedMembers(view, ViewContext),
      ...builtIn,
    ];
    return [...new Set(candidates)].filter((name) => this.holderOf(name));
  }

  readonly read = (key: string | number, args?: unknown[], optional = false): unknown => {
    const name = String(key);
    const holder = this.holderOf(name);
    if (!holder) return this.#absent(name, args, optional);
    const value = (holder as Fields)[name];
    const exposure = exposureOf(value);
    if (exposure) return exposure.peek(args ?? []);
    if (typeof value === 'function') return value.apply(holder, args);
    if (args?.length) throw notCallable(`ctx.${name}`, true);
    return value;
  };

  #absent(name: string, args: unknown[] | undefined, optional: boolean): undefined {
    const { application, endpoint } = this.exchange;
    if (optional || (!application.strict && !args)) return undefined;
    throw unknownExposure(endpoint.controller.name, name, this.names());
  }

  // Node looks at a proxy's target, and passes the proxy as `this`.
  [inspect.custom](): string {
    return `ctx { ${Object.keys(this).join(', ')} }`;
  }
}

const refuseChange = ({ exchange }: Contents, name: string | symbol): never => {
  throw readOnlyCtx(exchange.endpoint.controller.name, String(name));
};

// Templates go through `member`. The other traps serve JavaScript that is handed `ctx`, such as a filter; an unknown
// name is undefined there, because `await`, JSON and the console all probe for names.
const traps: ProxyHandler<Contents> = {
  get(contents, key) {
    if (key === member) return contents.read;
    return typeof key === 'symbol' || key === 'then' ? undefined : contents.read(key, undefined, true);
  },
  has: (contents, key) => typeof key === 'string' && contents.holderOf(key) !== undefined,
  ownKeys: (contents) => contents.names(),
  getOwnPropertyDescriptor: (contents, key) =>
    typeof key === 'string' && contents.holderOf(key)
      ? { enumerable: true, configurable: true, get: () => contents.read(key) }
      : undefined,
  getPrototypeOf: () => null,
  set: refuseChange,
  defineProperty: refuseChange,
  deleteProperty: refuseChange,
};

/** The object that templates know as `ctx`. */
export function createCtx(exchange: Exchange): object {
  return new Proxy(new Contents(exchange), traps);
}
