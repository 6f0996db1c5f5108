import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import Koa, { type ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';
import { build } from '../context/construction.js';
import { type Endpoint, Exchange } from '../context/exchange.js';
import { ViewContext } from '../context/view-context.js';
import { Controller } from '../controller/controller.js';

const nowhere: Endpoint = {
  bare: true,
  controller: Controller,
  viewContext: ViewContext,
  integrations: [],
  action: '',
  type: null,
  controllerName: '',
  resourceName: '',
  folder: '',
};

/** For templates that no controller renders: their `ctx` has only `h`. */
export function bareExchange(application: Application, koa: ParameterizedContext): Exchange {
  const exchange = new Exchange(application, nowhere, koa, koa.params ?? {});
  build(Controller, exchange);
  return exchange;
}

/** A Koa context for a GET of `/` that no client made and no socket carries. */
export function blankContext(app = new Koa()): ParameterizedContext {
  const request = Object.assign(new IncomingMessage(new Socket()), { method: 'GET', url: '/' });
  return app.createContext(request, new ServerResponse(request));
}
