import type { Middleware, ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';
import type { Route } from '../context/route.js';
import type { ControllerClass } from '../controller/controller.js';
import { mountPathOf } from '../requests/mount-path.js';

const applicationKey = Symbol('application');
const routeKey = Symbol('route');

/** An `exposer()` that a request has entered, and under which path of koa-mount's. */
interface Mount {
  readonly application: Application;
  readonly path: string;
  readonly outer: Mount | undefined;
}

type Mounted = ParameterizedContext & { [applicationKey]?: Mount };

/** Tells the rest of a request which application it is in. */
export function mount(koa: Mounted, application: Application): void {
  koa[applicationKey] = { application, path: mountPathOf(koa), outer: koa[applicationKey] };
}

/** The outermost stays, since middleware before it may still render an error. */
export function unmount(koa: Mounted): void {
  const outer = koa[applicationKey]?.outer;
  if (outer) koa[applicationKey] = outer;
}

/** A request that a mounted application leaves unanswered goes on in the outer one, though it has not returned. */
function currentMount(koa: Mounted): Mount | undefined {
  let current = koa[applicationKey];
  while (current?.outer && !`${mountPathOf(koa)}/`.startsWith(`${current.path}/`)) current = current.outer;
  return current;
}

export const applicationOf = (koa: Mounted): Application | undefined => currentMount(koa)?.application;

export const mountPathOfApplication = (koa: Mounted): string => currentMount(koa)?.path ?? '';

/** A route of @koa/router. */
export interface Layer {
  readonly name?: string | null | undefined;
  readonly path: string | RegExp;
  readonly methods: readonly string[];
  readonly stack: readonly unknown[];
}

/** The same, with the methods by which its router reads a path. */
export interface MatchingLayer extends Layer {
  readonly paramNames: readonly { name: string | number }[];
  match(path: string): boolean;
  captures(path: string): (string | undefined)[];
  params(path: string, captures: unknown[], earlier?: object): Record<string, string>;
}

export interface RouterLike {
  readonly stack: readonly Layer[];
}

/** The routers that an application has mounted directly. */
export function routersOf(app: { readonly middleware: readonly object[] }): RouterLike[] {
  return app.middleware.flatMap((one) => Reflect.get(one, 'router') ?? []);
}

export const layersOf = (routers: readonly RouterLike[]) => routers.flatMap(({ stack }) => stack) as MatchingLayer[];

export function labelled(middleware: Middleware, route: Route<ControllerClass>): Middleware {
  return Object.assign(middleware, { [routeKey]: route });
}

/** The action that a router's route leads to, if it leads to one. */
export function routeOf(layer: Layer): Route<ControllerClass> | undefined {
  return (layer.stack.at(-1) as { [routeKey]?: Route<ControllerClass> } | undefined)?.[routeKey];
}
