import type { ParameterizedContext } from 'koa';
import type { Limits } from '../requests/limits.js';
import { methodAskedFor } from '../requests/method-override.js';
import { type Layer, routeOf, routersOf } from './mounting.js';

type Matching = Layer & { match(path: string): boolean };

/** Lets a form's `_method` choose the route, unless only a plain POST route is there, which may read it by itself. */
export async function overrideMethod(koa: ParameterizedContext, limits: Limits): Promise<void> {
  const method = await methodAskedFor(koa, limits);
  if (!method) return;
  const layers = routersOf(koa.app).flatMap(({ stack }) => (stack as Matching[]).filter((one) => one.match(koa.path)));
  const isPlainPost = (layer: Layer): boolean => layer.methods.includes('POST') && !routeOf(layer);
  if (layers.some(({ methods }) => methods.includes(method)) || !layers.some(isPlainPost)) koa.method = method;
}
