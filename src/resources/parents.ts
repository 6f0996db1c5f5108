import type { ParameterizedContext } from 'koa';
import { build, exchangeOf } from '../context/construction.js';
import { Exchange } from '../context/exchange.js';
import { exposureOf } from '../context/exposure.js';
import { type BaseController, parentIn, type RoutedResource } from '../context/route.js';
import type { Controller } from '../controller/controller.js';
import type { DecoratorChoice } from '../decorators/types.js';
import { memoizeWeakly } from '../memo/memoize.js';
import { camelCase, isNameFor, snakeCase } from '../text/inflection.js';
import { restfulStatics } from './restful-statics.js';
import type { Restful } from './restful-types.js';

/** Marks the entries that `resource()` declares. */
export const isResource: unique symbol = Symbol('resource');

/** The `decorate` option of the controller that found each parent. */
export const parentDecorators = new WeakMap<object, DecoratorChoice | true>();

/**
 * The records that the URL nests this one in, outermost first. Each is found by its own controller, as for `show`, so
 * that its scope and authorisation hold for its children too. Its hooks do not run.
 */
export const findParents = memoizeWeakly(async (childController: BaseController): Promise<Record<string, object>> => {
  const exchange = (childController as Controller)[exchangeOf];
  const child = exchange.request;
  const parent = parentIn(child.route);
  if (!parent) return {};
  const { [`${parent.name}_id`]: id, [`${parent.alias}_id`]: _same, ...others } = child.params;
  const request = { ...child, route: parent.show, params: { ...others, id }, child };
  const controller = build(parent.show.controller, new Exchange(exchange.application, request, exchange));
  const rest = restfulStatics(parent.show.controller) && (controller as unknown as Restful);
  const above = await (rest ? rest.parents() : findParents(controller));
  const isParent = (field: string): boolean => isNameFor(parent.name, snakeCase(field));
  const entry = [parent.name, parent.show.resourceName, ...Object.keys(controller).filter(isParent)]
    .map((name) => Reflect.get(controller, camelCase(name)))
    .find((one) => one?.[isResource]);
  const record: object | undefined = await (rest ? rest.record() : entry?.());
  const decorator = exposureOf(entry)?.options.decorate;
  if (record && decorator) parentDecorators.set(record, decorator);
  return record ? { ...above, [camelCase(parent.name)]: record } : above;
});

const foundKey = Symbol('found');

/** The records that the request's URL has led to so far, by their resource. Paths are built from them. */
export function foundRecords(
  koa: ParameterizedContext & { [foundKey]?: Map<RoutedResource | undefined, object> },
): Map<RoutedResource | undefined, object> {
  koa[foundKey] ??= new Map();
  return koa[foundKey];
}
