import type { Middleware } from 'koa';
import type { Route } from '../context/route.js';
import type { ControllerClass } from '../controller/controller.js';
import { routeTo } from '../controller/define-route.js';
import { dispatchTo } from '../controller/dispatch.js';
import { notMounted } from '../errors/controllers.js';
import { ExposerError } from '../errors/exposer-error.js';
import { warnOnce } from '../errors/warnings.js';
import { classNameOf, renamingHint } from '../text/class-names.js';
import { behindGuards, coverExtensions } from './extensions.js';
import { applicationOf, labelled } from './mounting.js';

type Dispatch = ReturnType<typeof dispatchTo>;

/**
 * Middleware that answers with one action of a controller. The action needs no method: without one, its template is
 * rendered. A mistake in the controller's declarations throws here, and not at the first request.
 *
 * @example
 * ```ts
 * import Router from '@koa/router';
 * import { action, Controller } from 'koa-context-exposer';
 *
 * class PagesController extends Controller {}
 *
 * new Router().get('/about', action(PagesController, 'about')); // renders pages/about.njk
 * ```
 */
export function action(controller: ControllerClass, name: string): Middleware {
  return middlewareFor(routeTo(controller, name));
}

export function middlewareFor(route: Route<ControllerClass>): Middleware {
  const dispatch = withRenamingHint(route, dispatchTo(route));
  return labelled((koa, next) => {
    const application = applicationOf(koa);
    if (!application) throw notMounted(route.controller.name);
    coverExtensions(koa.router);
    if (!koa.path.includes('.')) return dispatch(application, koa);
    return behindGuards(koa, next, () => dispatch(application, koa));
  }, route);
}

const warn = warnOnce('W_RENAMED_CLASS');

/** A controller's name leads to its templates and to its form's fields, so one that was changed must not pass unseen. */
function withRenamingHint({ controller }: Route<ControllerClass>, dispatch: Dispatch): Dispatch {
  const hint = controller.controllerName ? '' : renamingHint(classNameOf(controller), 'its static controllerName');
  if (!hint) return dispatch;
  // People leave a space before a class's brace.
  if (/^[^{]*\S\{/.test(String(controller))) warn(controller.name, `A controller is called ${controller.name}.${hint}`);
  return (application, koa) =>
    dispatch(application, koa).catch((error) => {
      if (!(error instanceof ExposerError) || error.code !== 'E_MISSING_TEMPLATE') throw error;
      throw new ExposerError(error.code, error.problem, error.fix + hint);
    });
}
