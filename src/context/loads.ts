import type { Knex } from 'knex';
import { createStorage } from '../diagnostics/async-context.js';
import { type Trace, traceOf } from '../diagnostics/trace.js';
import { clientGone, exposureCycle, exposureTimeout, noDatabase } from '../errors/context.js';
import { Records } from '../records/records.js';
import { isThenable } from '../templates/protocol.js';
import type { Application } from './application.js';
import type { RoutedRequest } from './route.js';
import { transactionObserver } from './transaction-observer.js';

interface Loadable {
  readonly name: string;
  readonly ownerName: string;
}

/** One run of one exposure. */
export class Load {
  readonly exposure: Loadable;
  readonly args: readonly unknown[];
  /** The load whose code began this one. */
  caller: Load | undefined;
  /** The loads that this one has read while they were under way. */
  reads: Set<Load> | undefined;
  depth = 0;
  done = false;
  /** What code gets from a cached exposure. */
  result: unknown;
  /** What templates get: `result` until it settles, then its value. */
  value: unknown;
  thrown: { error: unknown } | undefined;

  constructor(exposure: Loadable, args: readonly unknown[]) {
    this.exposure = exposure;
    this.args = args;
  }

  keep(result: unknown): void {
    this.result = result;
    this.value = result;
    const arrive = (value: unknown): void => {
      this.value = value;
    };
    // A failure is for whoever reads the exposure; if no one waits for it, it must not end the process.
    if (result instanceof Promise) result.then(arrive, () => {});
  }

  repeats({ exposure, args }: Load): boolean {
    return (
      exposure === this.exposure &&
      args.length === this.args.length &&
      args.every((arg, at) => Object.is(arg, this.args[at]))
    );
  }

  /** The loads through which this one waits for `goal`, both included. */
  pathTo(goal: Load, seen = new Set<Load>()): Load[] | undefined {
    if (this === goal) return [this];
    if (this.done || seen.has(this)) return undefined;
    seen.add(this);
    for (const next of this.reads ?? []) {
      const path = next.pathTo(goal, seen);
      if (path) return [this, ...path];
    }
    return undefined;
  }
}

// Follows a load across `await`. It slows every promise in the process once used, so production never uses it.
const tracer = createStorage<{ loads: Loads; load: Load }>();

// Uncached exposures that call each other across an `await` never let a timer fire, so the time limit cannot end them.
const mostPending = 100_000;
const deepest = 1000;

/** What one request loads. It ends the cycles of its exposures, and holds them to the time limit. */
export class Loads {
  /** Set while the controller's code runs for a write, which goes on to its end even if the client leaves. */
  writing = false;
  readonly #application: Application;
  readonly #request: RoutedRequest;
  #records: Records | undefined;
  #control: AbortController | undefined;
  #running: Load | undefined;
  #pending: Set<Load> | undefined;

  constructor(application: Application, request: RoutedRequest) {
    this.#request = request;
    this.#application = application;
  }

  get records(): Records {
    this.#records ??= Records.observed(this.db, transactionObserver(this.#request));
    return this.#records;
  }

  /** The open transaction if there is one, or else knex. */
  get db(): Knex {
    const db = this.#records?.db ?? this.#application.db;
    if (!db) throw noDatabase(this.#request.route.controller.name);
    return db;
  }

  get trace(): Trace | undefined {
    return traceOf(this.#request.koa);
  }

  /** Whether the client went away before it had its answer. */
  get abandoned(): boolean {
    const { res } = this.#request.koa;
    return res.destroyed && !res.writableEnded;
  }

  get signal(): AbortSignal {
    if (this.#control) return this.#control.signal;
    this.#control = new AbortController();
    const check = (): void => void (this.abandoned && this.#control?.abort(clientGone()));
    this.#request.koa.res.once('close', check);
    check();
    return this.#control.signal;
  }

  abort(reason: unknown): void {
    this.#control?.abort(reason);
  }

  /** Runs an exposure's function. A thenable comes back as a promise, and is asked only once. */
  run(load: Load, resolve: () => unknown): unknown {
    if (this.abandoned && !this.writing) throw clientGone();
    this.#link(load);
    const outer = this.#running;
    this.#running = load;
    try {
      const result = this.#application.production ? resolve() : tracer.run({ loads: this, load }, resolve);
      if (isThenable(result)) return this.#await(load, result);
      load.done = true;
      return result;
    } catch (error) {
      load.done = true;
      throw error;
    } finally {
      this.#running = outer;
    }
  }

  /** Notes that the code now running waits for a load that is already under way. */
  join(load: Load): void {
    const caller = this.#caller();
    if (!caller) return;
    const path = load.pathTo(caller);
    if (path) throw cycle([...path, load]);
    caller.reads ??= new Set();
    caller.reads.add(load);
  }

  #caller(): Load | undefined {
    if (this.#running || this.#application.production) return this.#running;
    const traced = tracer.getStore();
    return traced?.loads === this && !traced.load.done ? traced.load : undefined;
  }

  #link(load: Load): void {
    if (this.#pending && this.#pending.size >= mostPending) throw cycle([...this.#pending].slice(-4));
    const caller = this.#caller();
    if (!caller) return;
    this.join(load);
    load.caller = caller;
    load.depth = caller.depth + 1;
    const chain = [load];
    for (let above: Load | undefined = caller; above && !above.done; above = above.caller) {
      chain.push(above);
      if (above.repeats(load) || (load.depth > deepest && chain.length > 3)) throw cycle(chain.reverse());
    }
  }

  #await(load: Load, result: PromiseLike<unknown>): Promise<unknown> {
    this.#pending ??= new Set();
    const pending = this.#pending.add(load);
    const { timeout } = this.#application;
    return new Promise((resolve, reject) => {
      const ending = (end: (outcome: unknown) => void) => (outcome: unknown) => {
        clearTimeout(timer);
        load.done = true;
        pending.delete(load);
        end(outcome);
      };
      const fail = ending(reject);
      const timer = setTimeout(() => {
        const names = new Set([...pending].map(({ exposure }) => exposure.name));
        const error = exposureTimeout(load.exposure.ownerName, load.exposure.name, timeout, [...names]);
        fail(error);
        this.#control?.abort(error);
      }, timeout);
      // Node then keeps its list of such timers, which is dear to make anew. The request's socket keeps the process up.
      if (this.#application.production) timer.unref();
      Promise.resolve(result).then(ending(resolve), fail);
    });
  }
}

function cycle(chain: Load[]): Error {
  const names = chain.map(({ exposure }) => exposure.name);
  return exposureCycle((chain[0] as Load).exposure.ownerName, names);
}
