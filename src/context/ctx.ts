import { inspect } from 'node:util';
import { readOnlyCtx } from '../errors/context.js';
import { member } from '../templates/protocol.js';
import type { Contents } from './contents.js';

/** The proxy's target. Node's console looks at that, and passes the proxy as `this`. */
class Target {
  readonly contents: Contents;

  constructor(contents: Contents) {
    this.contents = contents;
  }

  [inspect.custom](): string {
    return `ctx { ${Object.keys(this).join(', ')} }`;
  }
}

const refuseChange = ({ contents }: Target, name: string | symbol): never => {
  throw readOnlyCtx(contents.exchange.endpoint.controller.name, String(name));
};

// Templates go through `member`. The other traps serve JavaScript that is handed `ctx`, such as a filter; an unknown
// name is undefined there, because `await`, JSON and the console all probe for names.
const traps: ProxyHandler<Target> = {
  get({ contents }, key) {
    if (key === member) return contents.read;
    return typeof key === 'symbol' || key === 'then' ? undefined : contents.read(key, undefined, true);
  },
  has: ({ contents }, key) => typeof key === 'string' && contents.has(key),
  ownKeys: ({ contents }) => contents.names(),
  getOwnPropertyDescriptor: ({ contents }, key) =>
    typeof key === 'string' && contents.has(key)
      ? { enumerable: true, configurable: true, get: () => contents.read(key) }
      : undefined,
  getPrototypeOf: () => null,
  set: refuseChange,
  defineProperty: refuseChange,
  deleteProperty: refuseChange,
};

/** The object that templates know as `ctx`. */
export function createCtx(contents: Contents): object {
  return new Proxy(new Target(contents), traps);
}
