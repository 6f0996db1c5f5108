import type { ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';
import { build } from '../context/construction.js';
import { Exchange } from '../context/exchange.js';
import type { Route, RoutedRequest } from '../context/route.js';
import { memoizeWeakly } from '../memo/memoize.js';
import { isSafe, parseBody } from '../requests/body.js';
import { verifyRequest } from '../requests/csrf.js';
import { finishAction } from '../requests/finish.js';
import { checkMethod } from '../requests/method-override.js';
import { watchOwnSession } from '../requests/sessions.js';
import { Negotiation, type Representation } from '../responders/negotiation.js';
import { answerFailure } from '../responders/problems.js';
import type { Controller, ControllerClass } from './controller.js';
import { dryRun } from './dry-run.js';
import { respond } from './respond.js';
import { awaitingUser, runAction } from './run-action.js';
import { actionMethod, checkController, checkView, hasEagerExposure } from './validate-controller.js';
import { runWrite } from './write/run-write.js';

/** Gives the function that takes each request to one action through its life: format, body, action, response. */
export function dispatchTo(
  route: Route<ControllerClass>,
): (application: Application, koa: ParameterizedContext) => Promise<void> {
  const negotiationIn = memoizeWeakly(
    (application: Application) =>
      new Negotiation(route.controller.name, route.formats, application, route.resource !== undefined),
  );
  const declared = dryRun(route);
  let eagerView = validate(declared.controller, declared.view);
  let validated = declared.complete;

  function validate(controller: object, view: object): boolean {
    checkController(controller);
    checkView(view);
    actionMethod(controller, route.action);
    return hasEagerExposure(view, route.action);
  }

  function instantiate(application: Application, request: RoutedRequest): Controller {
    const exchange = new Exchange(application, request);
    const controller = build(route.controller, exchange);
    // A field that could not cope with the dry run hid those after it.
    if (!validated) eagerView = validate(controller, exchange.viewContext);
    validated = true;
    return controller;
  }

  const run = (controller: Controller) => runAction(controller, eagerView);

  return async (application, koa) => {
    let chosen: Representation | undefined;
    watchOwnSession(koa);
    try {
      const [representation, params] = negotiationIn(application).negotiate(koa);
      chosen = representation;
      const request = { koa, route, params, representation };
      let controller: Controller;
      if (isSafe(koa)) {
        controller = instantiate(application, request);
        await run(controller);
      } else {
        await parseBody(koa, application.limits);
        checkMethod(koa);
        if (route.checksCsrf) verifyRequest(koa);
        controller = await runWrite(() => instantiate(application, request), run);
      }
      await awaitingUser(controller, () => respond(controller), false);
      finishAction(koa, false);
    } catch (error) {
      finishAction(koa, true);
      await answerFailure(koa, error, chosen, application);
    }
  };
}
