import type { Knex } from 'knex';
import type { ParameterizedContext } from 'koa';
import { exchangeOf, RequestBound } from '../context/construction.js';
import type { Params } from '../context/exchange.js';
import type { Page } from '../context/page.js';
import { ViewContext } from '../context/view-context.js';
import { renderAfterRedirect } from '../errors/controllers.js';
import { checkOptions, invalidOption, rules } from '../errors/options.js';
import { Answer, answerOf, type RenderOptions } from './answer.js';

const renderRules = { status: rules.count, block: rules.string };

/** Answers requests, and declares what its templates may read. Each request gets an instance of its own. */
export class Controller extends RequestBound {
  /** The class that holds this controller's view logic. */
  static viewContext: new () => ViewContext<unknown> = ViewContext;
  /** A folder, such as `admin`, that the controller's template folder is in. */
  static namespace?: string;
  /** Default: from the class's name, `BirdSightingsController` → `bird_sightings`. */
  static controllerName?: string;
  /** Default: the singular of `controllerName`. */
  static resourceName?: string;
  /** Actions that show a list, besides `index` and those of parent classes. */
  static listActions: readonly string[] = ['index'];
  /** Actions that show one item, besides the usual six and those of parent classes. */
  static itemActions: readonly string[] = ['show', 'new', 'edit', 'create', 'update', 'destroy'];

  /** @internal */
  readonly [answerOf]: Answer;

  constructor() {
    super();
    this[exchangeOf].controller = this;
    this[answerOf] = new Answer(this.koa);
  }

  /** Koa's context. */
  get koa(): ParameterizedContext {
    return this[exchangeOf].koa;
  }

  /** The route's parameters. */
  get params(): Params {
    return this[exchangeOf].params;
  }

  /** The application's knex instance. */
  get db(): Knex {
    return this[exchangeOf].db;
  }

  get page(): Page {
    return this[exchangeOf].page;
  }

  /** This request's view context. To type it, write `declare view: PostsView`. */
  get view(): ViewContext<unknown> {
    return this[exchangeOf].view;
  }

  /**
   * Chooses the template: one in the controller's folder, or with a slash in its name, one from the top of the views.
   * It is rendered once the action and its after hooks are done.
   */
  render(name: string = this.page.action, options?: RenderOptions): void {
    const where = `render() in ${this.constructor.name}`;
    if (typeof name !== 'string') throw invalidOption(where, 'name', name, "a template's name");
    checkOptions(where, options, renderRules);
    if (this[answerOf].redirected) throw renderAfterRedirect(this.constructor.name);
    this[answerOf].template = { ...options, name };
  }

  /** Redirects with 302, or after a request that is not a GET with 303, so that the browser follows with a GET. */
  redirect(to: string): void {
    const { koa } = this;
    koa.status = koa.method === 'GET' || koa.method === 'HEAD' ? 302 : 303;
    koa.redirect(to);
    this[answerOf].redirected = true;
    this[answerOf].template = undefined;
  }

  /** Gives `page.name`. Override it for names of your own; `this.page.mode` is set by then. */
  pageName(): string {
    const { action, resource, type } = this.page;
    return type === null ? `${action}_${resource.name}` : `${action}_${resource.name}_${type}`;
  }
}

export type ControllerClass = (new () => Controller) & Pick<typeof Controller, keyof typeof Controller>;
