import type { Middleware } from 'koa';
import type { ControllerClass } from '../controller/controller.js';
import { Dispatcher } from '../controller/dispatcher.js';
import { type Route, routeTo } from '../controller/route.js';
import { notMounted } from '../errors/controllers.js';
import { labelled, siteOf } from './mounting.js';

/**
 * Middleware that answers with one action of a controller. The action needs no method: without one, its template is
 * rendered. A mistake in the controller's declarations throws here, and not at the first request.
 */
export function action(controller: ControllerClass, name: string): Middleware {
  return middlewareFor(routeTo(controller, name));
}

export function middlewareFor(route: Route): Middleware {
  const dispatcher = new Dispatcher(route);
  return labelled((koa) => {
    const site = siteOf(koa);
    if (!site) throw notMounted(route.controller.name);
    return dispatcher.dispatch(site, koa);
  }, route);
}
