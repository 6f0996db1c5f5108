import type { ParameterizedContext } from 'koa';
import type { RoutedResource } from '../context/route.js';
import { unknownRoute } from '../errors/resources.js';
import { mountPathOf } from '../requests/mount-path.js';
import { type Layer, layersOf, type MatchingLayer, type RouterLike, routeOf, routersOf } from './mounting.js';
import { type NamedLayer, type ParamLookup, RoutePattern } from './route-pattern.js';

interface NamedRoute {
  readonly layer: NamedLayer;
  /** Its mount path. */
  readonly prefix: string;
  pattern: RoutePattern | undefined;
}

function patternOf(name: string, route: NamedRoute): RoutePattern {
  // `router.prefix()` changes a path in place.
  if (route.pattern?.path !== route.layer.path) route.pattern = new RoutePattern(name, route.layer);
  return route.pattern;
}

const gets = ({ methods }: Layer): boolean => methods.includes('GET');

/** The named routes and the resources of some routers. */
export class RouteTable {
  readonly resources: readonly RoutedResource[];
  readonly #all: readonly MatchingLayer[];
  /** A resource with no `show` still has a path to each record, for its writes. Most routers have no such route. */
  readonly #writeOnly: readonly MatchingLayer[];
  readonly #routes = new Map<string, NamedRoute>();

  constructor(layers: readonly MatchingLayer[], prefixOf?: (layer: Layer) => string) {
    this.#all = layers;
    for (const layer of layers.toReversed()) {
      if (!layer.name || typeof layer.path !== 'string') continue;
      this.#routes.set(layer.name, {
        layer: layer as Layer as NamedLayer,
        prefix: prefixOf?.(layer) ?? '',
        pattern: undefined,
      });
    }
    this.resources = [...new Set(layers.flatMap((layer) => routeOf(layer)?.resource ?? []))];
    const pages = new Set(layers.filter(gets).map(({ path }) => path));
    this.#writeOnly = layers.filter((layer) => routeOf(layer)?.resource && !pages.has(layer.path));
  }

  path(name: string, values: ParamLookup): string {
    const route = this.#routes.get(name);
    if (!route) throw unknownRoute(name, [...this.#routes.keys()].reverse());
    const path = patternOf(name, route).fill(values);
    return route.prefix && path === '/' ? route.prefix : route.prefix + path;
  }

  /** The text before and after the id in a route's paths, if that is all that they differ in. */
  aroundId(name: string): readonly [before: string, after: string] | undefined {
    const around = this.#pattern(name)?.aroundId;
    return around && [`${this.#routes.get(name)?.prefix}${around[0]}`, around[1]];
  }

  /** For a route that ends in `:id`, the words that other routes have in that place, such as `new`. */
  wordsBesideId(name: string): ReadonlySet<string> | undefined {
    const pattern = this.#pattern(name);
    if (!pattern?.path.endsWith('/:id')) return undefined;
    if (pattern.wordsBesideId) return pattern.wordsBesideId;
    const base = pattern.path.slice(0, -':id'.length);
    const wordIn = ({ path }: Layer) =>
      String(path).startsWith(base) && /^[\w-]+(?=$|[{.])/.exec(String(path).slice(base.length));
    pattern.wordsBesideId = new Set(this.#all.flatMap((layer) => (wordIn(layer) || [])[0]?.toLowerCase() ?? []));
    return pattern.wordsBesideId;
  }

  /** Whether there is such a route, and a value for each of its parameters. */
  leadsTo(name: string, values: ParamLookup): boolean {
    return this.#pattern(name)?.canFill(values) ?? false;
  }

  /** Whether the path is a resource's, and no route of the application would answer a GET of it. */
  isDeadLink(koa: ParameterizedContext, path: string): boolean {
    if (this.#writeOnly.length === 0) return false;
    const local = path.slice(mountPathOf(koa).length) || '/';
    if (!this.#writeOnly.some((layer) => layer.match(local))) return false;
    const layers = [...this.#all, ...layersOf(routersOf(koa.app))];
    return !layers.some((layer) => gets(layer) && (layer.match(local) || layer.match(path)));
  }

  #pattern(name: string): RoutePattern | undefined {
    const route = this.#routes.get(name);
    return route && patternOf(name, route);
  }
}

const tables = new WeakMap<object, { size: number; byMountPath: Map<string, RouteTable> }>();

/** The paths of `routers` as a client has to ask for them, seen from this point of the request. */
export function tableOf(
  routers: RouterLike | readonly RouterLike[] | undefined,
  koa: ParameterizedContext,
): RouteTable {
  if (!routers) return new RouteTable([]);
  const list = 'stack' in routers ? [routers] : routers;
  const size = list.reduce((sum, { stack }) => sum + stack.length, 0);
  let known = tables.get(routers);
  // A mount path can vary with the request, where other middleware takes a tenant's name off it.
  if (known?.size !== size || known.byMountPath.size > 100) {
    known = { size, byMountPath: new Map() };
    tables.set(routers, known);
  }
  const mountPath = mountPathOf(koa);
  let table = known.byMountPath.get(mountPath);
  if (!table) {
    const unmounted = mountPath ? routersOf(koa.app).filter((router) => router !== koa.router) : list;
    const outside = new Set<Layer>(layersOf(unmounted));
    table = new RouteTable(layersOf(list), (layer) => (outside.has(layer) ? '' : mountPath));
    known.byMountPath.set(mountPath, table);
  }
  return table;
}
