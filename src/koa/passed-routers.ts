import type { ParameterizedContext } from 'koa';
import { fullPathOf } from '../requests/mount-path.js';
import { type RouterLike, routersOf } from './mounting.js';

/** koa-mount hides the routers behind it, but each router that a request reaches puts itself into `koa.router`. */

const passedKey = Symbol('passed routers');

interface Passed {
  /** Each with the path as that router saw it. */
  readonly paths: Map<RouterLike, string>;
  last: RouterLike | undefined;
}

type Context = ParameterizedContext & { [passedKey]?: Passed };

const routerProperty = {
  configurable: true,
  enumerable: true,
  get(this: Context): unknown {
    return this[passedKey]?.last;
  },
  set(this: Context, router: RouterLike): void {
    const passed = this[passedKey] as Passed;
    passed.last = router;
    if (router?.stack) passed.paths.set(router, this.path);
  },
};

/** From here on, notes the routers that the request passes. Of those before, it knows the last and those mounted directly. */
export function followRouters(koa: Context): void {
  if (koa[passedKey]) return;
  const last: RouterLike | undefined = koa.router;
  const paths = new Map(
    Object.hasOwn(koa, 'router') ? [...mountedBefore(koa, last), [last as RouterLike, pathSeenBy(koa, last)]] : [],
  );
  koa[passedKey] = { paths, last };
  Object.defineProperty(koa, 'router', routerProperty);
}

const pathSeenBy = (koa: Context, router: RouterLike | undefined): string =>
  routersOf(koa.app).includes(router as RouterLike) ? fullPathOf(koa) : koa.path;

function mountedBefore(koa: Context, router: RouterLike | undefined): [RouterLike, string][] {
  const mounted = routersOf(koa.app);
  return mounted.slice(0, Math.max(0, mounted.indexOf(router as RouterLike))).map((one) => [one, fullPathOf(koa)]);
}

/** The routers that the request has passed on its way to `koa.router`. */
export function passedRouters(koa: Context): [RouterLike, path: string][] {
  const all = new Map([...mountedBefore(koa, koa.router), ...(koa[passedKey]?.paths ?? [])]);
  return [...all].filter(([router]) => router !== koa.router);
}
