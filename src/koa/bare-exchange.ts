import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import Koa, { type ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';
import { build } from '../context/construction.js';
import { Exchange } from '../context/exchange.js';
import type { Route } from '../context/route.js';
import { ViewContext } from '../context/view-context.js';
import { Controller } from '../controller/controller.js';
import { plainHtml } from '../responders/negotiation.js';
import type { Variables } from '../templates/runtime/context.js';
import type { Run } from '../templates/runtime/run.js';

const nowhere: Route = {
  bare: true,
  controller: Controller,
  viewContext: ViewContext,
  integrations: [],
  responders: [],
  checksCsrf: false,
  transactional: false,
  action: '',
  type: null,
  controllerName: '',
  resourceName: '',
  folders: [],
};

/** For templates that no controller renders: their `ctx` has only `h`. */
export function bareExchange(application: Application, koa: ParameterizedContext, route = nowhere): Exchange {
  const exchange = new Exchange(application, { koa, route, params: koa.params ?? {}, representation: plainHtml });
  build(Controller, exchange);
  return exchange;
}

/**
 * The render of a plain route or an error page. Its variables, Koa's `state` among them, are on `ctx` too, so that it
 * can share a layout with controllers.
 */
export function plainRun(application: Application, koa: ParameterizedContext, variables: Variables): Run {
  const { run } = bareExchange(application, koa, {
    ...nowhere,
    integrations: [{ name: 'plain', supply: () => variables }],
  });
  // As under koa-views, a variable or global called `ctx` is the application's own. Ours is then `exposer.ctx`.
  const { globals } = application.templates.environment;
  if ('ctx' in globals && !('ctx' in variables)) variables.ctx = globals.ctx;
  if ('ctx' in variables) variables.exposer ??= globals.exposer ?? run.shared;
  return run.holding(variables);
}

/** A Koa context for a GET of `/` that no client made and no socket carries. */
export function blankContext(app = new Koa()): ParameterizedContext {
  const request = Object.assign(new IncomingMessage(new Socket()), { method: 'GET', url: '/' });
  return app.createContext(request, new ServerResponse(request));
}
