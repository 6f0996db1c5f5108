import type { Knex } from 'knex';
import type { ParameterizedContext } from 'koa';
import { noDatabase } from '../errors/context.js';
import { Run } from '../templates/runtime/run.js';
import type { Application } from './application.js';
import { build } from './construction.js';
import { createCtx } from './ctx.js';
import { Loads } from './loads.js';
import { Page, type PageIdentity } from './page.js';
import type { ViewContext } from './view-context.js';

/** The route's parameters. */
export type Params = Readonly<Record<string, string | undefined>>;

/** A controller, as far as this folder knows it. */
export interface Host {
  pageName(): string;
}

/** What is the same for every request to one action. */
export interface Endpoint extends PageIdentity {
  readonly controller: new () => Host;
  readonly viewContext: new () => ViewContext<unknown>;
}

/** All that belongs to one request. Each part is made when it is first needed. */
export class Exchange {
  readonly application: Application;
  readonly endpoint: Endpoint;
  readonly koa: ParameterizedContext;
  readonly params: Params;
  readonly page: Page;
  readonly loads: Loads;
  /** Set as soon as the controller's construction begins, since its fields may read the request. */
  controller!: Host;
  #view: ViewContext<unknown> | undefined;
  #run: Run | undefined;

  constructor(application: Application, endpoint: Endpoint, koa: ParameterizedContext) {
    this.application = application;
    this.endpoint = endpoint;
    this.koa = koa;
    this.params = koa.params ?? {};
    this.page = new Page(endpoint, this.params.id ?? null, this);
    this.loads = new Loads(application);
  }

  get view(): ViewContext<unknown> {
    this.#view ??= build(this.endpoint.viewContext, this);
    return this.#view;
  }

  get db(): Knex {
    if (!this.application.db) throw noDatabase(this.endpoint.controller.name);
    return this.application.db;
  }

  /** The page and every partial of the request render in one run, and see one `ctx`. */
  get run(): Run {
    this.#run ??= new Run(this.application.library, { ctx: createCtx(this), page: this.page });
    return this.#run;
  }
}
