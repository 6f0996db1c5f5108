import type { ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';
import { build, exchangeOf } from '../context/construction.js';
import { Exchange } from '../context/exchange.js';
import { type Exposure, exposureOf } from '../context/exposure.js';
import { renderPage } from '../templates/runtime/composition.js';
import { originalError } from '../templates/template-error.js';
import { answerOf } from './answer.js';
import type { Controller } from './controller.js';
import { actionMethod, checkController, checkView, hasEagerExposure } from './declarations.js';
import { Hook, selects } from './hooks.js';
import { rehearse } from './rehearsal.js';
import type { Route } from './route.js';

/** Takes the requests to one action through their life: before hooks, eager exposures, method, after hooks, template. */
export class Dispatcher {
  readonly #route: Route;
  readonly #template: string;
  #checked: boolean;
  #eagerView = false;

  constructor(route: Route) {
    this.#route = route;
    this.#template = this.#templateNamed(route.action);
    const { controller, view, complete } = rehearse(route);
    this.#check(controller, view);
    this.#checked = complete;
  }

  async dispatch(application: Application, koa: ParameterizedContext): Promise<void> {
    try {
      const exchange = new Exchange(application, this.#route, koa);
      const controller = build(this.#route.controller, exchange);
      // A field that could not cope with the rehearsal hid those after it.
      if (!this.#checked) this.#check(controller, exchange.view);
      this.#checked = true;
      if (await this.#perform(controller)) await this.#render(controller);
    } catch (error) {
      throw originalError(error);
    }
  }

  #check(controller: object, view: object): void {
    checkController(controller);
    checkView(view);
    actionMethod(controller, this.#route.action);
    this.#eagerView = hasEagerExposure(view, this.#route.action);
  }

  /** Runs the controller's code, and tells whether a template is wanted. */
  async #perform(controller: Controller): Promise<boolean> {
    const { action } = this.#route;
    const answer = controller[answerOf];
    const fields = Object.values(controller);
    const hooks = fields.filter((field): field is Hook => field instanceof Hook && selects(field.options, action));

    for (const hook of hooks) {
      if (hook.when !== 'before') continue;
      await hook.run.call(controller);
      if (answer.given) return answer.template !== undefined;
    }

    if (this.#eagerView) fields.push(...Object.values(controller[exchangeOf].view));
    const eager = fields.filter((field) => exposureOf(field)?.isEagerFor(action));
    if (eager.length > 0) await Promise.all(eager.map(async (entry) => (exposureOf(entry) as Exposure).read([])));

    const method = actionMethod(controller, action);
    if (method) await method.call(controller);
    for (const hook of hooks) if (hook.when === 'after') await hook.run.call(controller);
    return answer.template !== undefined || !answer.complete;
  }

  async #render(controller: Controller): Promise<void> {
    const { run, koa } = controller[exchangeOf];
    const { template: chosen, status } = controller[answerOf];
    const template = await run.findShort(chosen ? this.#templateNamed(chosen.name) : this.#template);
    const html = await renderPage(run, template, undefined, chosen?.block);
    koa.status = chosen?.status ?? status ?? 200;
    // Koa would take a page that begins with text for text/plain.
    if (!koa.res.hasHeader('content-type')) koa.res.setHeader('Content-Type', 'text/html; charset=utf-8');
    koa.body = html;
  }

  #templateNamed(name: string): string {
    return name.includes('/') ? name.replace(/^\//, '') : `${this.#route.folder}/${name}`;
  }
}
