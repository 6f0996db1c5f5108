import type { ParameterizedContext } from 'koa';
import type { DecorationScope } from '../decorators/decoration-scope.js';
import type { DecoratorChoice } from '../decorators/types.js';
import type { Helpers } from '../helpers/helpers.js';
import type { Messages } from '../requests/flash.js';
import type { Visitor } from '../requests/visitor.js';
import type { FieldErrors } from '../sources/source.js';
import type { TemplateCache } from '../templates/template-cache.js';
import type { Representation } from './negotiation.js';
import type { Page } from './page.js';
import type { RenderOptions, Reply, RespondOptions } from './reply.js';

type Negotiated = Pick<PendingResponse, 'koa' | 'representation'> & { route: Pick<PendingResponse, 'folders'> };

/** What a response is rendered with. */
interface View extends DecorationScope {
  readonly application: DecorationScope['application'] & { readonly templates: TemplateCache };
  readonly page: Page;
  readonly h: Helpers;
}

/** Key under which a reply keeps its response, for the built-in responders. */
export const responseKey: unique symbol = Symbol('response');

export const responseOf = (reply: Reply): PendingResponse => Reflect.get(reply, responseKey);

const hasNoPage = (status: number): boolean => status === 204 || status === 205 || (status >= 300 && status < 400);

/** Koa starts at 404, and only this flag tells that from a 404 that someone chose. */
function chosenStatus({ response }: ParameterizedContext): number | undefined {
  return (response as { _explicitStatus?: boolean })._explicitStatus ? response.status : undefined;
}

/** How a controller has answered so far. What earlier middleware put into the response does not count. */
export class PendingResponse {
  readonly koa: ParameterizedContext;
  readonly representation: Representation;
  /** Where the controller's templates are looked for, in order. */
  readonly folders: readonly string[];
  readonly visitor: Visitor;
  readonly view: View;
  /** What `render()` asked for, or with a `value`, `respondWith()`. It is carried out last, after the after hooks. */
  planned: (RenderOptions & RespondOptions & { value?: unknown }) | undefined;
  redirected = false;
  /** The flash messages of a redirect. */
  messages: Messages | undefined;
  /** Whether a before hook has ended the request. */
  stopped = false;
  /** Whether a write failed its validation. */
  refused = false;
  /** The value of a refused write, and the messages that a form for it shows. */
  invalid: { value: unknown; errors: FieldErrors } | undefined;
  /** Whether the template has begun, so that the action is over. */
  rendering = false;
  /** The decorator of a value that `respondWith()` got with none. */
  decoratorFor: ((value: unknown) => DecoratorChoice | undefined) | undefined;
  readonly #earlierBody: unknown;
  readonly #earlierStatus: number | undefined;

  constructor({ koa, representation, route }: Negotiated, visitor: Visitor, view: View) {
    this.koa = koa;
    this.representation = representation;
    this.folders = route.folders;
    this.visitor = visitor;
    this.view = view;
    this.#earlierBody = koa.response.body;
    this.#earlierStatus = chosenStatus(koa);
  }

  /** The status that the controller has set on Koa's context, if any. */
  get status(): number | undefined {
    const status = chosenStatus(this.koa);
    return status === this.#earlierStatus ? undefined : status;
  }

  /** Whether the response is complete without a template. */
  get complete(): boolean {
    const { respond, response } = this.koa;
    return this.redirected || respond === false || response.body !== this.#earlierBody || hasNoPage(this.status ?? 200);
  }

  /** Whether a before hook has answered. A bare `koa.status = 403` counts, so that the action never runs after it. */
  get given(): boolean {
    return this.planned !== undefined || this.complete || (this.status ?? 200) >= 400;
  }
}
