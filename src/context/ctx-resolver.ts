import { inspect } from 'node:util';
import { addedMembers } from '../declarations/inheritance.js';
import { selects } from '../declarations/selection.js';
import { Decoration } from '../decorators/decorate.js';
import { unknownExposure } from '../errors/context.js';
import { notCallable } from '../errors/templates.js';
import { Helpers } from '../helpers/helpers.js';
import { member, type Readable, whenReady } from '../templates/protocol.js';
import type { RunHost } from '../templates/runtime/run.js';
import type { Fragment } from '../templates/tags/cache.js';
import { build } from './construction.js';
import type { Exchange } from './exchange.js';
import { CachedExposure, type Exposure, exposureOf } from './exposure.js';
import { ViewContext } from './view-context.js';

type Fields = Readonly<Record<string, unknown>>;

/** Never on `ctx`, or there already. `then` and `toJSON` would be read by `await` and JSON. */
export const reservedOnCtx: ReadonlySet<string> = new Set([
  'controller',
  'koa',
  'db',
  'params',
  'page',
  'h',
  'constructor',
  'then',
  'toJSON',
]);

/** Decides what `ctx` shows of one request, and reads it. */
export class CtxResolver implements RunHost, Readable {
  readonly exchange: Exchange;
  /** By name, the last value read and what was made of it, so that a list is decorated once and not at each read. */
  #presented: Map<string, [value: unknown, shown: unknown]> | undefined;

  constructor(exchange: Exchange) {
    this.exchange = exchange;
  }

  has(name: string): boolean {
    this.exchange.observer?.readsCtx(name, false);
    return this.#isBuiltIn(name) || (this.#declarerOf(name) ?? this.#supplierOf(name)) !== undefined;
  }

  names(): string[] {
    this.exchange.observer?.readsController('the names on ctx');
    const { viewContext: view, controller } = this.exchange;
    const declared = [...Object.keys(controller), ...Object.keys(view), ...addedMembers(view, ViewContext)];
    return [...new Set([...declared, ...this.suppliedNames(), 'page', 'h'])].filter((name) => this.has(name));
  }

  suppliedNames(): string[] {
    const { controller, request } = this.exchange;
    return request.route.integrations.flatMap((one) => Object.keys(one.supply?.(controller) ?? {}));
  }

  /** What the integrations that apply to a name supply. The last one that has it wins. */
  suppliers(name: string): Fields[] {
    const { controller, request } = this.exchange;
    const { integrations } = request.route;
    return integrations.flatMap((one) => (one.supply && selects(one, name) ? [one.supply(controller)] : []));
  }

  [member](key: string | number, args?: unknown[], optional = false): unknown {
    const name = typeof key === 'string' ? key : String(key);
    const { observer, visitor } = this.exchange;
    observer?.readsCtx(name, Boolean(args?.length));
    if (name === 'h') return observer ? observer.helpers : this.exchange.h;
    if (this.#isBuiltIn(name)) return this.exchange.page;
    const declarer = this.#declarerOf(name);
    const holder = declarer ?? this.#supplierOf(name);
    if (!holder) return this.#absent(name, args, optional);
    // A template may pass on what it has read of the visitor.
    if (args?.length) visitor.seenByCode = true;
    this.exchange.loads.trace?.note('read', name);
    const value = (holder as Fields)[name];
    const exposure = exposureOf(value);
    if (exposure) return this.#present(exposure.peek(args ?? []), name, exposure);
    // A mirrored function keeps needing its brackets, as it did in the legacy template.
    if (typeof value === 'function' && (declarer || args)) return this.#present(value.apply(holder, args), name);
    if (args?.length) throw notCallable(`ctx.${name}`, true);
    return this.#present(value, name);
  }

  anticipate(name: string): unknown {
    const declarer = this.#declarerOf(name);
    // A getter would run if it were read, and an exposure that is not cached would run twice.
    const exposure = declarer && Object.hasOwn(declarer, name) ? exposureOf(Reflect.get(declarer, name)) : undefined;
    return exposure instanceof CachedExposure ? this.#present(exposure.peek([]), name, exposure) : undefined;
  }

  fragment(fragment: Fragment): Promise<string> {
    return this.exchange.application.fragments.render(this.exchange, fragment);
  }

  /** Constructs a view context, such as a component's, for this request. */
  build<Instance>(Class: new () => Instance): Instance {
    return build(Class, this.exchange);
  }

  passesValuesTo(receiver: unknown): void {
    const { visitor } = this.exchange;
    if (!visitor.seenByCode && typeof receiver === 'object' && !(receiver instanceof Helpers)) visitor.passesValues();
  }

  abort(reason: unknown): void {
    this.exchange.loads.abort(reason);
  }

  /** Node's console looks at the target of `ctx`, which is this resolver, and passes `ctx` itself as `this`. */
  [inspect.custom](): string {
    return `ctx { ${Object.keys(this).join(', ')} }`;
  }

  #isBuiltIn(name: string): name is 'h' | 'page' {
    return name === 'h' || (name === 'page' && !this.exchange.request.route.bare);
  }

  #declarerOf(name: string): object | undefined {
    const { viewContext: view, controller } = this.exchange;
    if (Object.hasOwn(view, name)) {
      if (!name.startsWith('_') && exposureOf(Reflect.get(view, name))?.options.expose !== false) return view;
    } else if (addedMembers(view, ViewContext).has(name)) {
      return view;
    }
    const exposure = Object.hasOwn(controller, name) ? exposureOf(Reflect.get(controller, name)) : undefined;
    return exposure && exposure.options.expose !== false ? controller : undefined;
  }

  #supplierOf(name: string): Fields | undefined {
    if (reservedOnCtx.has(name)) return undefined;
    return this.suppliers(name).findLast((supplied) => Object.hasOwn(supplied, name));
  }

  #absent(name: string, args: unknown[] | undefined, optional: boolean): undefined {
    const { application, controller } = this.exchange;
    const { route, koa } = this.exchange.request;
    if (optional || (!args && !application.strict)) return undefined;
    if (!args && !reservedOnCtx.has(name) && this.suppliers(name).length > 0) return undefined;
    const isField = Object.hasOwn(controller, name) && !exposureOf(Reflect.get(controller, name));
    throw unknownExposure(
      route.bare ? 'A template with no controller' : route.controller.name,
      name,
      this.names(),
      isField ? 'field' : Object.hasOwn(koa.state, name) ? 'state' : undefined,
    );
  }

  #present(result: unknown, name: string, exposure?: Exposure): unknown {
    const { controller } = this.exchange;
    const { route } = this.exchange.request;
    const choice = exposure?.options.decorate;
    if (!choice && route.integrations.length === 0) return result;
    return whenReady(result, (value) => {
      const known = this.#presented?.get(name);
      if (known && known[0] === value && exposure) return known[1];
      let shown = value;
      if (choice)
        shown = new Decoration({ h: this.exchange.h, with: choice === true ? undefined : choice, once: true }).of(
          value,
        );
      for (const one of route.integrations) {
        if (one.present && selects(one, name))
          shown = whenReady(shown, (ready) => one.present?.(ready, name, controller));
      }
      this.#presented ??= new Map();
      this.#presented.set(name, [value, shown]);
      return shown;
    });
  }
}
