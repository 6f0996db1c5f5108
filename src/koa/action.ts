import type { Middleware } from 'koa';
import type { ControllerClass } from '../controller/controller.js';
import { Dispatcher } from '../controller/dispatcher.js';
import { routeTo } from '../controller/route.js';
import { notMounted } from '../errors/controllers.js';
import { applicationOf } from './mounting.js';

/**
 * Middleware that answers with one action of a controller. The action needs no method: without one, its template is
 * rendered. A mistake in the controller's declarations throws here, and not at the first request.
 */
export function action(controller: ControllerClass, name: string): Middleware {
  const dispatcher = new Dispatcher(routeTo(controller, name));
  return (koa) => {
    const application = applicationOf(koa);
    if (!application) throw notMounted(controller.name);
    return dispatcher.dispatch(application, koa);
  };
}
