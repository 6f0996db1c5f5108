import { readOnlyCtx } from '../errors/context.js';
import { behindProxy, member } from '../templates/protocol.js';
import type { CtxResolver } from './ctx-resolver.js';

const refuseChange = (resolver: CtxResolver, name: string | symbol): never => {
  throw readOnlyCtx(resolver.exchange.request.route.controller.name, String(name));
};

// Templates go straight to the resolver. The other traps serve JavaScript that is handed `ctx`, such as a filter; an unknown
// name is undefined there, because `await`, JSON and the console all probe for names.
const traps: ProxyHandler<CtxResolver> = {
  get(resolver, key) {
    if (key === behindProxy) return resolver;
    if (key === member) return resolver[member].bind(resolver);
    return typeof key === 'symbol' || key === 'then' ? undefined : resolver[member](key, undefined, true);
  },
  has: (resolver, key) => typeof key === 'string' && resolver.has(key),
  ownKeys: (resolver) => resolver.names(),
  getOwnPropertyDescriptor: (resolver, key) =>
    typeof key === 'string' && resolver.has(key)
      ? { enumerable: true, configurable: true, get: () => resolver[member](key) }
      : undefined,
  getPrototypeOf: () => null,
  set: refuseChange,
  defineProperty: refuseChange,
  deleteProperty: refuseChange,
};

/** The object that templates know as `ctx`. */
export function createCtx(resolver: CtxResolver): object {
  return new Proxy(resolver, traps);
}
