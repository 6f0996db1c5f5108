import { exposed } from 'koa-context-exposer';
import { ApplicationController } from './application.js';

/** The action needs no method: it renders views/home/index.njk, which reads `ctx.now`. */
export class HomeController extends ApplicationController {
  now = exposed(() => new Date());
}
