import { types } from 'node:util';
import type { DecoratorChoice } from '../decorators/types.js';
import { cachedWithArguments } from '../errors/context.js';
import type { Helpers } from '../helpers/helpers.js';
import { isThenable, whenReady } from '../templates/protocol.js';
import type { Construction } from './construction.js';
import { Load } from './loads.js';

export interface ExposureOptions {
  /** Loads before the action, for all actions or the listed ones, once the before hooks have passed. */
  eager?: boolean | readonly string[];
  /** Wraps the value for templates; code keeps the bare value. With `true`, the decorator is found by name. */
  decorate?: DecoratorChoice | boolean;
  /** With `false`, only code can read it. */
  expose?: boolean;
}

/** Key under which an entry, the function that users see, keeps its exposure. */
export const exposureKey: unique symbol = Symbol('exposure');

export function exposureOf(value: unknown): Exposure | undefined {
  return typeof value === 'function' ? (value as { [exposureKey]?: Exposure })[exposureKey] : undefined;
}

type Resolver = (...args: never[]) => unknown;

/** One declared entry of one request. It runs at every read. */
export class Exposure {
  readonly options: ExposureOptions;
  /** Tells whether it has to load before this request's action, because loading it checks something. */
  declare guards?: () => boolean;
  /** Gives what templates get in place of a cached value. */
  declare present?: (value: unknown, h: Helpers) => unknown;
  protected readonly resolver: Resolver;
  protected readonly home: Construction;

  constructor(resolver: Resolver, options: ExposureOptions, home: Construction) {
    this.resolver = resolver;
    this.options = options;
    this.home = home;
  }

  /** Few requests need the name, so it is looked for and not stored. */
  get name(): string {
    const fields = Object.entries(this.home.owner as object);
    return fields.find(([, value]) => exposureOf(value) === this)?.[0] ?? '(a private exposure)';
  }

  get ownerName(): string {
    return (this.home.owner as object).constructor.name;
  }

  isEagerFor(action: string): boolean {
    const { eager } = this.options;
    return typeof eager === 'object' ? eager.includes(action) : eager === true;
  }

  /** What code gets from calling the entry. */
  read(args: unknown[]): unknown {
    return this.load(new Load(this, args));
  }

  /** What a template gets: the same, but no promise where the value is already there. */
  peek(args: unknown[]): unknown {
    return this.read(args);
  }

  /** The value that it has already loaded, or the promise of one that is under way. */
  get loaded(): unknown {
    return undefined;
  }

  protected load(load: Load): unknown {
    const { exchange, owner, dryRun } = this.home;
    // While declarations are checked, `koa` is a stand-in that answers anything and does nothing.
    if (dryRun) return exchange.request.koa;
    const { loads } = exchange;
    const run = (): unknown => loads.run(load, () => this.resolver.apply(owner, load.args as never[]));
    return loads.trace ? loads.trace.time('exposure', this.name, run) : run();
  }
}

/** Runs at most once per request. */
export class CachedExposure extends Exposure {
  #load: Load | undefined;

  override read(args: unknown[]): unknown {
    return this.#loadFor(args).result;
  }

  override peek(args: unknown[]): unknown {
    const { value } = this.#loadFor(args);
    return this.present ? whenReady(value, (ready) => this.present?.(ready, this.home.exchange.h)) : value;
  }

  override get loaded(): unknown {
    return this.#load?.value;
  }

  set(value: unknown): void {
    const wasPromise = this.#load?.result instanceof Promise || types.isAsyncFunction(this.resolver);
    this.#load = new Load(this, []);
    this.#load.done = true;
    // A knex builder runs again at every `then`, so keep the promise and not the builder.
    this.#load.keep(wasPromise || isThenable(value) ? Promise.resolve(value) : value);
  }

  reset(): void {
    this.#load = undefined;
  }

  #loadFor(args: unknown[]): Load {
    if (args.length > 0) throw cachedWithArguments(this.ownerName, this.name);
    const load = this.#load ?? this.#begin();
    if (load.thrown) throw load.thrown.error;
    if (!load.done) this.home.exchange.loads.join(load);
    return load;
  }

  #begin(): Load {
    const load = new Load(this, []);
    this.#load = load;
    try {
      load.keep(this.load(load));
    } catch (error) {
      load.thrown = { error };
    }
    return load;
  }
}
