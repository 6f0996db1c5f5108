import { build, type DryRun } from '../context/construction.js';
import { Exchange } from '../context/exchange.js';
import type { Route } from '../context/route.js';
import { misplacedDeclaration } from '../errors/context.js';
import { ExposerError } from '../errors/exposer-error.js';
import { plainHtml } from '../responders/negotiation.js';
import { holdFailure } from '../templates/runtime/run.js';

/** Answers every read and call with itself, and as a promise never settles. */
export const anything: unknown = new Proxy(class {}.bind(null), {
  get(_target, key) {
    if (key === Symbol.toPrimitive) return () => '';
    return key === Symbol.iterator ? () => [anything].values() : anything;
  },
  set: () => true,
  apply: () => anything,
  construct: () => anything as object,
});

export const isStandIn = (value: unknown): boolean => value === anything;

/** Mistakes in a declaration, as opposed to a field that trips over the stand-in. */
const declarationCodes = new Set([
  'E_UNKNOWN_OPTION',
  'E_INVALID_OPTION',
  'E_MISPLACED_DECLARATION',
  'E_TAKES_ARGUMENTS',
]);

export interface DryRunResult {
  readonly controller: object;
  readonly view: object;
  /** False if a field threw, so that those after it were not seen. */
  readonly complete: boolean;
}

function standInExchange(route: Route): Exchange {
  const standIn = anything as never;
  const exchange = new Exchange(standIn, { koa: standIn, route, params: standIn, representation: plainHtml });
  // A field such as `title = this.view.title` must not reach anything real, whose code would run.
  for (const part of ['viewContext', 'loads', 'h']) Object.defineProperty(exchange, part, { value: anything });
  return exchange;
}

/** Constructs one class with no request, such as a component. */
export function dryRunClass(
  Class: new () => object,
  exchange = standInExchange(anything as Route),
): { instance: object; complete: boolean } {
  let instance: object = Object.create(Class.prototype);
  const unplaced = new Map<unknown, string>();
  const defineProperty = (target: object, key: PropertyKey, descriptor: PropertyDescriptor): boolean => {
    unplaced.delete(descriptor.value);
    holdFailure(descriptor.value);
    return Reflect.defineProperty(target, key, descriptor);
  };
  const watcher: DryRun = {
    watch(owner) {
      instance = owner;
      return new Proxy<typeof owner>(owner, { defineProperty });
    },
    expect: (declaration, what) => unplaced.set(declaration, what),
  };
  try {
    build(Class, exchange, watcher);
  } catch (error) {
    if (error instanceof ExposerError && declarationCodes.has(error.code)) throw error;
    return { instance, complete: false };
  }
  // A `#private` hook cannot be found again, and a guard that silently never runs is a hole.
  const [what] = unplaced.values();
  if (what) throw misplacedDeclaration(`${what} of ${Class.name}`, 'a public instance field of its own');
  return { instance, complete: true };
}

/** Constructs a controller and its view context with no request, to see what they declare. No exposure runs. */
export function dryRun(route: Route): DryRunResult {
  const exchange = standInExchange(route);
  const controller = dryRunClass(route.controller, exchange);
  const view = dryRunClass(route.viewContext, exchange);
  return { controller: controller.instance, view: view.instance, complete: controller.complete && view.complete };
}
