import type { ParameterizedContext } from 'koa';
import type { Messages } from '../requests/flash.js';
import type { PageOptions } from '../responders/pages.js';
import type { RespondOptions } from '../responders/reply.js';

export interface RenderOptions {
  /** Default: the status that the action set, or 200. */
  status?: number;
  /** Renders this block of the template alone. */
  block?: string;
  /** Flash messages for this page. */
  notice?: string;
  alert?: string;
}

/** What `render()` or `respondWith()` asked for. It is carried out last, after the after hooks. */
export type Plan = { page: PageOptions } | { value: unknown; options: RespondOptions };

/** Key under which a controller keeps its answer. */
export const answerOf: unique symbol = Symbol('answer');

const hasNoPage = (status: number): boolean => status === 204 || status === 205 || (status >= 300 && status < 400);

/** Koa starts at 404, and only this flag tells that from a 404 that someone chose. */
function chosenStatus({ response }: ParameterizedContext): number | undefined {
  return (response as { _explicitStatus?: boolean })._explicitStatus ? response.status : undefined;
}

/** How a controller has answered so far. What earlier middleware put into the response does not count. */
export class Answer {
  plan: Plan | undefined;
  redirected = false;
  /** The flash messages of a redirect. */
  messages: Messages | undefined;
  /** Whether a before hook has ended the request. */
  stopped = false;
  /** Whether a write failed its validation. */
  refused = false;
  readonly #koa: ParameterizedContext;
  readonly #earlierBody: unknown;
  readonly #earlierStatus: number | undefined;

  constructor(koa: ParameterizedContext) {
    this.#koa = koa;
    this.#earlierBody = koa.response.body;
    this.#earlierStatus = chosenStatus(koa);
  }

  /** The status that the controller has set on Koa's context, if any. */
  get status(): number | undefined {
    const status = chosenStatus(this.#koa);
    return status === this.#earlierStatus ? undefined : status;
  }

  /** Whether the response is complete without a template. */
  get complete(): boolean {
    const koa = this.#koa;
    return (
      this.redirected ||
      koa.respond === false ||
      koa.response.body !== this.#earlierBody ||
      hasNoPage(this.status ?? 200)
    );
  }

  /** Whether a before hook has answered. A bare `koa.status = 403` counts, so that the action never runs after it. */
  get given(): boolean {
    return this.plan !== undefined || this.complete || (this.status ?? 200) >= 400;
  }
}
