import type { Middleware, ParameterizedContext } from 'koa';
import type { Site } from '../controller/dispatcher.js';
import type { Route } from '../controller/route.js';

const siteKey = Symbol('site');
const routeKey = Symbol('route');

type Mounted = ParameterizedContext & { [siteKey]?: Site };

/** Tells the rest of a request which application it is in. */
export function mount(koa: Mounted, site: Site): void {
  koa[siteKey] = site;
}

export function siteOf(koa: Mounted): Site | undefined {
  return koa[siteKey];
}

/** A route of @koa/router. */
export interface Layer {
  readonly name?: string | null | undefined;
  readonly path: string | RegExp;
  readonly methods: readonly string[];
  readonly stack: readonly unknown[];
}

export interface RouterLike {
  readonly stack: readonly Layer[];
}

/** The routers that an application has mounted directly. */
export function routersOf(app: { readonly middleware: readonly object[] }): RouterLike[] {
  return app.middleware.flatMap((one) => Reflect.get(one, 'router') ?? []);
}

export function labelled(middleware: Middleware, route: Route): Middleware {
  return Object.assign(middleware, { [routeKey]: route });
}

/** The action that a router's route leads to, if it leads to one. */
export function routeOf(layer: Layer): Route | undefined {
  return (layer.stack.at(-1) as { [routeKey]?: Route } | undefined)?.[routeKey];
}
