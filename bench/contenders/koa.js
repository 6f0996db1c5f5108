import Router from '@koa/router';
import Koa from 'koa';

/** Every Koa contender has the same router in front of it. */
export function koaServing(handler, ...middleware) {
  const app = new Koa();
  for (const one of middleware) app.use(one);
  return app.use(new Router().get('/posts', handler).routes()).listen(0, '127.0.0.1');
}
