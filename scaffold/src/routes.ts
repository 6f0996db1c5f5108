import Router from '@koa/router';
import { action } from 'koa-context-exposer';
import { serveAsset } from './assets.js';
import { HomeController } from './controllers/home.js';

export function createRouter(): Router {
  const router = new Router();
  router.get('root', '/', action(HomeController, 'index'));
  router.get('/assets/:name', serveAsset);
  return router;
}
