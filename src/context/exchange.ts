import { type ReadObserver, setDecorationScope } from '../decorators/decoration-scope.js';
import type { Registry } from '../decorators/registry.js';
import type { Trace } from '../diagnostics/trace.js';
import type { Helpers } from '../helpers/helpers.js';
import { Visitor } from '../requests/visitor.js';
import { Page } from '../responders/page.js';
import { PendingResponse } from '../responders/pending-response.js';
import { Run } from '../templates/runtime/run.js';
import type { Application } from './application.js';
import { BareNames } from './bare-names.js';
import { build } from './construction.js';
import { createCtx } from './ctx.js';
import { CtxResolver } from './ctx-resolver.js';
import { Loads } from './loads.js';
import type { RenderScope } from './render-scope.js';
import type { BaseController, RoutedRequest } from './route.js';

/** One request: its four parts, and what its templates see. A function takes only the part that it needs. */
export class Exchange implements RenderScope {
  readonly application: Application;
  /** What was sent. */
  readonly request: RoutedRequest;
  /** Who asks. */
  readonly visitor: Visitor;
  /** What is loaded. */
  readonly loads: Loads;
  /** What is answered. */
  readonly response: PendingResponse;
  readonly page: Page;
  /** Set as soon as the controller's construction begins, since its fields may read the request. */
  controller!: BaseController;
  /** Set while a cached fragment renders. */
  observer: ReadObserver | undefined;
  readonly #main: Exchange;
  #viewContext: object | undefined;
  #h: Helpers | undefined;
  #run: Run | undefined;

  /** With `main`, it serves another controller that the request consults, such as that of a parent resource. */
  constructor(application: Application, request: RoutedRequest, main?: Exchange) {
    const { koa, route, params, representation } = request;
    this.application = application;
    this.request = request;
    this.loads = main?.loads ?? new Loads(application, request);
    this.visitor = main?.visitor ?? new Visitor(koa, this.loads);
    this.page = new Page(route, params.id ?? null, representation, this);
    this.response = new PendingResponse(request, this.visitor, this);
    this.#main = main ? main.#main : this;
    this.trace?.exchanges.add(this);
  }

  get viewContext(): object {
    this.#viewContext ??= build(this.request.route.viewContext, this);
    return this.#viewContext;
  }

  get h(): Helpers {
    const main = this.#main;
    main.#h ??= setDecorationScope(this.application.helpersFor(main), main);
    return main.#h;
  }

  get trace(): Trace | undefined {
    return this.loads.trace;
  }

  get decorators(): Registry {
    return this.request.representation.decorators ?? this.application.decorators;
  }

  /** The page and every partial of the request render in one run, and see one `ctx`. */
  get run(): Run {
    if (this.#run) return this.#run;
    const resolver = new CtxResolver(this);
    const { bare, integrations } = this.request.route;
    this.#run = new Run(this.application.templates, { ctx: createCtx(resolver), page: bare ? undefined : this.page });
    this.#run.host = resolver;
    this.#run.trace = this.trace;
    if (integrations.some((one) => one.onBareName)) this.#run.fallback = new BareNames(resolver);
    return this.#run;
  }
}
