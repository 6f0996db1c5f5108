import { exchangeOf } from '../context/construction.js';
import { exposureOf } from '../context/exposure.js';
import { undecorate } from '../decorators/decorator.js';
import { isSafe } from '../requests/body.js';
import { CurrentUser } from '../requests/current-user.js';
import { fieldErrorsOf } from '../sources/reflection.js';
import type { Controller } from './controller.js';
import { hooksOf } from './hooks.js';
import { actionMethod } from './validate-controller.js';

/** Runs a controller's own code: before hooks, eager exposures, the action's method, after hooks. */
export async function runAction(controller: Controller, eagerView: boolean): Promise<void> {
  const { request, response } = controller[exchangeOf];
  const { action, resource } = request.route;
  const fields = Object.values(controller);
  const hooks = hooksOf(controller, action);

  for (const hook of hooks) {
    if (hook.when !== 'before') continue;
    await awaitingUser(controller, hook.run);
    response.stopped = response.given;
    if (response.stopped) return;
  }

  const checkParents = resource?.checkParents;
  if (checkParents) await awaitingUser(controller, () => checkParents(controller));
  if (eagerView) fields.push(...Object.values(controller[exchangeOf].viewContext));
  const eager = fields.filter((field) => exposureOf(field)?.isEagerFor(action) || exposureOf(field)?.guards?.());
  if (eager.length > 0) await awaitingUser(controller, () => Promise.all(eager.map(async (entry) => entry())));

  const method = actionMethod(controller, action);
  if (method) await awaitingUser(controller, method);
  if (!isSafe(request.koa)) response.refused ||= reportsErrors(response.planned?.value, response.planned?.errors);
  for (const hook of hooks) if (hook.when === 'after' && !response.refused) await hook.run.call(controller);
}

/** Any of these may decide who gets in, and must not do so on a user who is still loading. */
export function awaitingUser<T>(controller: Controller, run: (this: Controller) => T, decides = true): T | Promise<T> {
  const exchange = controller[exchangeOf];
  const { koa, route } = exchange.request;
  const user = CurrentUser.of(koa);
  if (!user) return run.call(controller);
  const holders = () => [controller, exchange.h, koa.state, ...(decides ? [] : [exchange.viewContext])];
  return user.guard(route, () => run.call(controller), holders, decides);
}

const reportsErrors = (value: unknown, errors: object | undefined): boolean =>
  Object.keys(errors ?? {}).length > 0 || fieldErrorsOf(undecorate(value)) !== undefined;
