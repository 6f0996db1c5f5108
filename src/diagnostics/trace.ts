import { AsyncLocalStorage } from 'node:async_hooks';
import { channel } from 'node:diagnostics_channel';
import type { Knex } from 'knex';

/** `read` is a template's read of `ctx`; `exposure` is a run of an exposure's function; `cache` is a fragment. */
export type Kind = 'exposure' | 'query' | 'render' | 'cache' | 'read';

/** A spot in a template. Lines and columns count from 1. */
export interface Place {
  readonly template: string;
  readonly line: number;
  readonly column: number;
}

/** One thing that a request did. */
export interface Span {
  readonly kind: Kind;
  /** The exposure's or template's name, or the SQL without its values. For a fragment, `hit` or `miss`. */
  name: string;
  /** The span within which it began. */
  readonly parent: Span | undefined;
  /** Where the template was at the time, if the templates were compiled to tell. */
  readonly place: Place | undefined;
  /** Milliseconds, as `performance.now()` counts them. */
  readonly start: number;
  /** Undefined until it ends. */
  duration: number | undefined;
  error?: unknown;
}

const channels = {
  exposure: channel('koa-context-exposer:exposure'),
  query: channel('koa-context-exposer:query'),
  render: channel('koa-context-exposer:render'),
};

export function hasListeners(): boolean {
  return channels.exposure.hasSubscribers || channels.query.hasSubscribers || channels.render.hasSubscribers;
}

// Only this tells whose request a knex query is. It costs nothing until a trace is begun.
const current = new AsyncLocalStorage<{ trace: Trace; span: Span | undefined }>();

const traceKey = Symbol('trace');
const watched = new WeakSet<Knex>();

/** A page of a million rows must not keep a million spans. */
const mostSpans = 20_000;

export function traceOf(koa: object): Trace | undefined {
  return (koa as { [traceKey]?: Trace })[traceKey];
}

/** What one request did. There is one only while something listens. */
export class Trace {
  readonly spans: Span[] = [];
  /** Milliseconds by kind, without counting a span that is inside another of its kind. */
  readonly totals = new Map<Kind, { count: number; duration: number }>();
  /** The template's current place. */
  place: Place | undefined;
  readonly #koa: object;
  readonly #queries = new Map<string, Span>();

  constructor(koa: object) {
    this.#koa = koa;
    Object.assign(koa, { [traceKey]: this });
  }

  /** Runs the request. */
  follow<Result>(db: Knex | undefined, work: () => Result): Result {
    if (db && !watched.has(db)) Trace.#watch(db);
    return current.run({ trace: this, span: undefined }, work);
  }

  /** Times some work, to its end or to that of the promise that it gives. */
  time<Result>(kind: Kind, name: string, work: (span: Span) => Result): Result {
    const span = this.#begin(kind, name);
    try {
      const result = current.run({ trace: this, span }, work, span);
      if (result instanceof Promise)
        result.then(
          () => this.#end(span),
          (error) => this.#end(Object.assign(span, { error })),
        );
      else this.#end(span);
      return result;
    } catch (error) {
      this.#end(Object.assign(span, { error }));
      throw error;
    }
  }

  note(kind: Kind, name: string): void {
    this.#begin(kind, name).duration = 0;
  }

  #begin(kind: Kind, name: string): Span {
    const span: Span = {
      kind,
      name,
      parent: current.getStore()?.span,
      place: this.place,
      start: performance.now(),
      duration: undefined,
    };
    if (this.spans.length < mostSpans) this.spans.push(span);
    return span;
  }

  #end(span: Span): void {
    const { kind, name, start, error } = span;
    const duration = performance.now() - start;
    span.duration = duration;
    let outer = span.parent;
    while (outer && outer.kind !== kind) outer = outer.parent;
    const total = this.totals.get(kind) ?? { count: 0, duration: 0 };
    this.totals.set(kind, { count: total.count + 1, duration: total.duration + (outer ? 0 : duration) });
    if (kind in channels)
      channels[kind as keyof typeof channels].publish({ koa: this.#koa, name, start, duration, error });
  }

  static #watch(db: Knex): void {
    type Query = { __knexQueryUid: string; sql: string };
    const finish = (query: Query, error?: unknown): void => {
      const trace = current.getStore()?.trace;
      if (!trace) return;
      const span = trace.#queries.get(query.__knexQueryUid);
      if (!span) return;
      trace.#queries.delete(query.__knexQueryUid);
      trace.#end(Object.assign(span, error === undefined ? {} : { error }));
    };
    watched.add(db);
    db.on('query', (query: Query) => {
      const trace = current.getStore()?.trace;
      // knex reports no end for BEGIN and COMMIT, which have no id.
      if (trace && query.__knexQueryUid) trace.#queries.set(query.__knexQueryUid, trace.#begin('query', query.sql));
    });
    db.on('query-response', (_rows: unknown, query: Query) => finish(query));
    db.on('query-error', (error: unknown, query: Query) => finish(query, error));
  }
}
