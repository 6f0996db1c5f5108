import type { Middleware, Next, ParameterizedContext } from 'koa';
import { memoizeWeakly } from '../memo/memoize.js';
import { type Layer, type MatchingLayer, type RouterLike, routeOf } from './mounting.js';
import { passedRouters } from './passed-routers.js';

/**
 * To a router, `/posts.json` is another path than `/posts`, so a guard on `/posts` would not see it. A router with an
 * action therefore learns to run the same middleware for both, in the same order and with the same parameters. What it
 * cannot know of, the action makes up for.
 */

interface Router {
  readonly stack: readonly MatchingLayer[];
  readonly exclusive?: boolean;
  match(path: string, method: string): { pathAndMethod: MatchingLayer[] };
  matchHost?(host: string): boolean;
  register(path: string, methods: string[], middleware: Middleware): MatchingLayer;
  routes(): Middleware;
}

const covered = new WeakSet<object>();

/** What `koa.captures` holds once a request has met its router's guards, and the requests that were routed again. */
const guarded = new WeakSet<object>();

export function coverExtensions(given: RouterLike | undefined): void {
  const router = given as Router;
  if (covered.has(router) || !router?.match || !router.routes) return;
  covered.add(router);
  const match = router.match;
  router.match = function (path, method) {
    const found = match.call(this, path, method);
    if (path.includes('.')) found.pathAndMethod = withGuards(this, found.pathAndMethod, path, method);
    return found;
  };
}

function withGuards({ stack }: Router, matched: MatchingLayer[], path: string, method: string): MatchingLayer[] {
  const action = matched.find(routeOf);
  const { bare, format } = (action && splitExtension(action, path)) ?? {};
  if (!action || !bare) return matched;
  const earlier = stack.slice(0, stack.indexOf(action)).flatMap((layer) => {
    if (isMiddleware(layer, method) && layer.match(bare)) return [readingAs(layer, bare)];
    return matched.includes(layer) ? [layer] : [];
  });
  // An id has taken in the extension, and the route's own middleware and param handlers must get it without.
  const last = rawParam(action, path, 'format') ? readingAs(action, path) : readingAs(action, bare, { format });
  return [...earlier, last, ...matched.slice(matched.indexOf(action) + 1)];
}

/** Runs `answer` behind the guards that the request has passed by only because of its extension. */
export function behindGuards(koa: ParameterizedContext, next: Next, answer: () => Promise<void>): Promise<void> {
  const { path, method, params } = koa;
  const router: Router = koa.router;
  const answers = (layer: MatchingLayer) => routeOf(layer) && layer.methods.includes(method) && layer.match(path);
  const action = covered.has(router) && router.stack.find(answers);
  const bare = action && splitExtension(action, path)?.bare;
  if (!bare) return answer();
  // An outer router under koa-mount is known, and so covered, only once it has routed a request.
  if (!router.exclusive && !guarded.has(koa.captures) && !guarded.has(koa)) {
    guarded.add(koa);
    return router.routes()(koa, next);
  }
  const extension = path.slice(bare.length);
  const steps = passedRouters(koa).flatMap(([earlier, seen]) => {
    if (!seen.endsWith(extension)) return [];
    const without = seen.slice(0, -extension.length);
    return skippedBy(earlier as Router, koa, seen, without).flatMap((layer) =>
      layer.stack.map((step) => [step as Middleware, layer.params(without, layer.captures(without), {})] as const),
    );
  });
  const run = async (index: number): Promise<void> => {
    const [step, given = params] = steps[index] ?? [];
    koa.params = given;
    await (step ? step(koa, () => run(index + 1)) : answer());
  };
  return run(0);
}

/** The middleware that an earlier router would have run for the bare path, and has not, or only for another id. */
function skippedBy(
  router: Router,
  { host, method }: ParameterizedContext,
  path: string,
  bare: string,
): MatchingLayer[] {
  if (router.matchHost?.(host) === false) return [];
  const ran = ifRouted(router.match(path, method).pathAndMethod);
  const due = ifRouted(router.match(bare, method).pathAndMethod.filter((layer) => isMiddleware(layer, method)));
  return due.filter((layer) => !ran.includes(layer) || /:\w+$/.test(String(layer.path)));
}

/** A router runs its `use()` only beside a route. */
const ifRouted = (layers: MatchingLayer[]) => (layers.some(({ methods }) => methods.length > 0) ? layers : []);

/** A route whose last function takes only the context cannot pass the request on: it is another page. */
function isMiddleware(layer: Layer, method: string): boolean {
  if (layer.methods.length === 0) return true;
  return layer.methods.includes(method) && !routeOf(layer) && (layer.stack.at(-1) as Middleware).length !== 1;
}

/** The path without its extension, and that as it was sent: whatever follows the dot, the action may answer. */
function splitExtension(action: MatchingLayer, path: string): { bare: string; format: string } | undefined {
  const route = routeOf(action);
  if (!route?.formats && !route?.resource) return undefined;
  const suffix = rawParam(action, path, 'id')?.match(/.\.(\w+)$/)?.[1];
  const isOffered = suffix && (route.formats ?? ['html']).includes(suffix.toLowerCase());
  const declared = rawParam(action, path, 'format');
  const format = declared ?? (isOffered && suffix);
  if (!format || !(declared ? path.replace(/\/$/, '') : path).endsWith(`.${format}`)) return undefined;
  return { bare: path.slice(0, path.lastIndexOf(`.${format}`)), format };
}

function rawParam(layer: MatchingLayer, path: string, name: string): string | undefined {
  return layer.captures(path).find((value, index) => value && layer.paramNames[index]?.name === name);
}

/** The layer, taking its parameters from another path than the request's. */
function readingAs(layer: MatchingLayer, path: string, more?: object): MatchingLayer {
  const captures = layer.captures(path);
  guarded.add(captures);
  return Object.assign(Object.create(layer), {
    captures: () => captures,
    params: (_path: string, _captures: unknown[], earlier?: object) =>
      Object.assign(layer.params(path, captures, earlier), more),
  });
}

/** How a route's path says that an extension may follow. In most releases of router 13, a group needs a `?` for that. */
export const optionalExtension = memoizeWeakly((router: RouterLike): string => {
  const trial = new (router.constructor as new () => Router)();
  return trial.register('/a{.:format}', ['get'], () => {}).match('/a') ? '{.:format}' : '{.:format}?';
});
