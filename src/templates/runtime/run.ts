import type { Place, Trace } from '../../diagnostics/trace.js';
import { tooDeep } from '../../errors/templates.js';
import { isThenable } from '../protocol.js';
import type { Fragment } from '../tags/cache.js';
import type { DeferredPart } from '../tags/defer.js';
import type { Template } from '../template.js';
import type { TemplateCache } from '../template-cache.js';
import { PromisedLocals } from './promised-locals.js';
import { Stacks } from './stacks.js';
import { TimeLimit } from './time-limit.js';

/** Output, which is a promise only if its template had to wait. */
export type Html = string | Promise<string>;

/** Generated code: it yields each promise that it meets, and is resumed with the value. */
export type Coroutine<Result = string> = Generator<PromiseLike<unknown>, Result, unknown>;

/** Each template's coroutines have a prototype of their own, so finding this method on one would be slow. */
const { next } = (function* () {})() as Coroutine<never>;

const ignore = (): void => {};

/** A promise may fail while the template waits for an earlier one. That must not end the process. */
export function holdFailure(value: unknown): void {
  if (value instanceof Promise) value.catch(ignore);
}

/** Supplies variables that a template reads and no one has passed to it. */
export interface Fallback {
  has(name: string): boolean;
  read(name: string, template: string): unknown;
  /** The names that code gets when it lists a template's variables. Listing them loads no exposure. */
  names(): string[];
  /** Whether the name is an older template's own, even while it has no value. */
  covers(name: string): boolean;
  /** What a page gets as variables. */
  variables(template: string): Record<string, unknown>;
}

/** What the request behind a render does for it. */
export interface RunHost {
  /** Starts a read of `ctx` that is certain to come, and gives its value, if that can be done ahead of time. */
  anticipate(name: string): unknown;
  /** The template calls a method of `receiver` with arguments, which that may keep. */
  passesValuesTo?(receiver: unknown): void;
  fragment(fragment: Fragment): Promise<string>;
  /** Tells work under way that the render has passed its time limit. */
  abort?(reason: unknown): void;
}

/** One render, with all its partials: drives their coroutines, and knows how deep they nest. */
export class Run {
  readonly templates: TemplateCache;
  /** Names that every template, partial and macro of this render sees. */
  readonly shared: Readonly<Record<string, unknown>>;
  fallback: Fallback | undefined;
  trace: Trace | undefined;
  host: RunHost | undefined;
  /** Hears of each template that begins to render. */
  onEnter: ((template: Template) => void) | undefined;
  /** Takes the `{% defer %}` parts of a page that is sent as a response, and gives what stands in their place. */
  onDefer: ((part: DeferredPart) => string | Promise<string>) | undefined;
  /** Once this is set, each coroutine that waits fails with it. */
  stopped: Error | undefined;
  /** The proxy that templates know as `ctx`, and what is behind it. */
  proxy: object | undefined;
  reader: unknown;
  /** Set once a template gives `ctx` a meaning of its own. */
  ctxRebound = false;
  #lastFound: { name: unknown; from: Template | undefined; template: Template } | undefined;
  #followed: Set<object> | undefined;
  /** How deep the coroutine that is running right now is nested. */
  depth = 0;
  /** How many partials that JavaScript asked for are waiting. */
  unfinished = 0;
  readonly id: number;
  readonly stacks = new Stacks();
  #promisedLocals: PromisedLocals | undefined;
  #mayHoldPromises = false;
  #timeLimit: TimeLimit | undefined;
  #started: Map<object, Promise<unknown>> | undefined;

  constructor(templates: TemplateCache, shared: Record<string, unknown> = {}) {
    this.templates = templates;
    this.shared = shared;
    this.id = templates.nextRun();
  }

  /** The plans and paths whose reads have been started. */
  get followed(): Set<object> {
    this.#followed ??= new Set();
    return this.#followed;
  }

  holding(locals: object | undefined): this {
    for (const name in locals) {
      const value = Object.getOwnPropertyDescriptor(locals, name)?.value;
      holdFailure(value);
      if (isThenable(value)) this.expectPromises();
    }
    return this;
  }

  /** Notes that a variable may be a promise. */
  expectPromises(): void {
    this.#mayHoldPromises = true;
  }

  /** Undefined while no variable can be a promise. */
  get promisedLocals(): PromisedLocals | undefined {
    if (!this.#mayHoldPromises && !this.fallback) return undefined;
    this.#promisedLocals ??= new PromisedLocals((thenable) => this.promiseOf(thenable));
    return this.#promisedLocals;
  }

  find(name: unknown, from: Template | undefined, optional: boolean) {
    return this.templates.find(name, { run: this.id, from, short: false, optional });
  }

  /** Finds a template whose name may lack the extension. A loop asks for one partial many times over. */
  findShort(name: unknown, from?: Template): Template | Promise<Template> {
    const last = this.#lastFound;
    if (last !== undefined && last.name === name && last.from === from) return last.template;
    const found = this.templates.find(name, { run: this.id, from, short: true, optional: false }) as
      | Template
      | Promise<Template>;
    if (!(found instanceof Promise)) this.#lastFound = { name, from, template: found };
    return found;
  }

  /** Finds `name` in the first of the folders that has it. */
  findInFolders(folders: readonly string[], name: string): Template | Promise<Template> {
    const options = { run: this.id, from: undefined, short: true, optional: false };
    return this.templates.findInFolders(folders, name, options) as Template | Promise<Template>;
  }

  /** As `start`, for the root of a template. */
  enter(template: Template, coroutine: Coroutine, within = this.depth): string | Promise<string> {
    this.onEnter?.(template);
    return this.trace
      ? this.trace.time('render', template.name, () => this.start(coroutine, within))
      : this.start(coroutine, within);
  }

  /** Tells the trace where the template is. Only a template cache with `tracksPlaces` compiles calls to it. */
  reach(place: Place): void {
    if (this.trace) this.trace.place = place;
  }

  /** Runs a coroutine to its end. The result is a promise only if the coroutine had to wait. */
  start<Result>(coroutine: Coroutine<Result>, within = this.depth): Result | Promise<Result> {
    const { maxDepth } = this.templates.options;
    if (within >= maxDepth) throw tooDeep(maxDepth);
    const before = this.depth;
    this.depth = within + 1;
    try {
      const step: IteratorResult<PromiseLike<unknown>, Result> = next.call(coroutine);
      return step.done ? step.value : this.#finish(coroutine, step.value, within + 1);
    } finally {
      this.depth = before;
    }
  }

  /** Gives a `start` for later, which nests its coroutine where this one stands. */
  starter(): (coroutine: Coroutine) => string | Promise<string> {
    const { depth, stacks } = this;
    const pushes = stacks.current;
    return (coroutine) => stacks.within(pushes, () => this.start(coroutine, depth));
  }

  /** A knex builder runs again at every `then`, so a thenable is asked once per render. */
  promiseOf(thenable: PromiseLike<unknown>): Promise<unknown> {
    return thenable instanceof Promise ? thenable : this.once(thenable, () => Promise.resolve(thenable));
  }

  once<Result>(source: object, begin: () => Promise<Result>): Promise<Result> {
    this.#started ??= new Map();
    if (!this.#started.has(source)) this.#started.set(source, begin());
    return this.#started.get(source) as Promise<Result>;
  }

  #finish<Result>(coroutine: Coroutine<Result>, first: PromiseLike<unknown>, depth: number): Promise<Result> {
    const { stacks } = this;
    const pushes = stacks.current;
    const { timeout } = this.templates.options;
    if (timeout) this.#timeLimit ??= new TimeLimit(timeout, (error) => this.host?.abort?.(error));
    const limit = this.#timeLimit;
    return new Promise((resolve, reject) => {
      const resume = (outcome: unknown, failed = false): void => {
        this.depth = depth;
        stacks.current = pushes;
        try {
          const step = failed || this.stopped ? coroutine.throw(this.stopped ?? outcome) : coroutine.next(outcome);
          if (step.done) {
            limit?.ended(fail);
            resolve(step.value);
          } else wait(step.value);
        } catch (error) {
          limit?.ended(fail);
          reject(error);
        }
        this.depth = 0;
        stacks.current = undefined;
      };
      const fail = (error: unknown): void => resume(error, true);
      const wait = (pending: PromiseLike<unknown>): void => {
        limit?.waits(fail, depth);
        this.promiseOf(pending).then(resume, fail);
      };
      wait(first);
    });
  }
}
