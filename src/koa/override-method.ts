import type { Middleware, ParameterizedContext } from 'koa';
import type { Limits } from '../requests/limits.js';
import { methodAskedFor } from '../requests/method-override.js';
import { fullPathOf } from '../requests/mount-path.js';
import { type Layer, layersOf, type RouterLike, routeOf, routersOf } from './mounting.js';

/** Lets a form's `_method` choose the route, unless only a plain POST route is there, which may read it by itself. */
export async function overrideMethod(koa: ParameterizedContext, limits: Limits): Promise<void> {
  const method = await methodAskedFor(koa, limits);
  if (!method || hasOnlyPlainPost(routersOf(koa.app), fullPathOf(koa), method)) return;
  koa.method = method;
  watchRouters(koa, method);
}

function hasOnlyPlainPost(routers: readonly RouterLike[], path: string, method: string): boolean {
  const layers = layersOf(routers).filter((layer) => layer.match(path));
  const isPlainPost = (layer: Layer): boolean => layer.methods.includes('POST') && !routeOf(layer);
  return !layers.some(({ methods }) => methods.includes(method)) && layers.some(isPlainPost);
}

const passedOver = new WeakMap<ParameterizedContext, { router: { routes(): Middleware }; path: string }>();

/** A router under koa-mount cannot be seen until it has turned the request down, when it sets `koa.router`. */
function watchRouters(koa: ParameterizedContext, method: string): void {
  let current: unknown = koa.router;
  Object.defineProperty(koa, 'router', {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(router) {
      current = router;
      if (!passedOver.has(koa) && router?.stack && hasOnlyPlainPost([router], koa.path, method))
        passedOver.set(koa, { router, path: koa.path });
    },
  });
}

/** Gives a plain POST route the request that `_method` took from it, if no route had that method. */
export async function retryAsPost(koa: ParameterizedContext): Promise<void> {
  const missed = passedOver.get(koa);
  const { path, method } = koa;
  const layers: readonly Layer[] = koa.matched ?? [];
  if (!missed || koa.headerSent || layers.some(({ methods }) => methods.includes(method))) return;
  // Middleware after the router may have answered 404.
  if (koa.body !== undefined || koa.status !== 404) koa.status = 200;
  Object.assign(koa, { method: 'POST', path: missed.path });
  try {
    await missed.router.routes()(koa, async () => {});
  } finally {
    koa.path = path;
  }
}
