// What a `restful()` controller makes of its route: a singleton, or one that was declared by hand.
import { exchangeOf } from '../context/construction.js';
import { parentIn, type RoutedRequest } from '../context/route.js';
import { missingStep, uncheckedParent } from '../errors/resources.js';
import { warnOnce } from '../errors/warnings.js';
import { Relation } from '../records/index.js';
import { fixedValues } from '../sources/lazy-collection.js';
import type { Collection } from '../sources/source.js';
import { camelCase } from '../text/inflection.js';
import type { RestfulInstance } from './restful-types.js';

/** The parameter that holds the id. On a route declared by hand, it may be named after the resource or its URL column. */
export function idParameterOf({ route, params }: RoutedRequest, urlColumn: string | undefined): string {
  const named = `${route.resourceName}_id`;
  const others = route.resource ? [] : [named, camelCase(named), urlColumn ?? 'id'];
  return ['id', ...others].find((name) => params[name] !== undefined) ?? 'id';
}

/** Whether the URL is that of an existing record. */
export function namesRecord(controller: RestfulInstance): boolean {
  const { member, action } = controller[exchangeOf].request.route;
  if (action === 'create' || action === 'new') return member ?? false;
  return member ?? (controller.resourceId() !== undefined || ['show', 'edit', 'update', 'destroy'].includes(action));
}

/** Refuses a URL with a parent that nothing would check. */
export function checkNoStrayParent(request: RoutedRequest): void {
  const own = idParameterOf(request, undefined);
  const stray = Object.entries(request.params).find(
    ([name, value]) => value !== undefined && name !== own && /.(_id|Id)$/.test(name),
  );
  if (stray) throw uncheckedParent(request.route.controller.name, stray[0]);
}

/** With no id to go by, the scope has to single the record out. Otherwise everyone would get the table's first row. */
export async function findSingleton({ route }: RoutedRequest, records: Collection): Promise<object | null> {
  if (parentIn(route)) return records.first();
  const two = records instanceof Relation ? records.limit(2) : records.paginate({ perPage: 2 });
  const found = Object.keys(fixedValues(records)).length > 0 && (await two.load());
  if (found && found.length < 2) return found[0] ?? null;
  throw missingStep(route.controller.name, 'tell which record is the singleton', 'a findOne() of its own');
}

/** The singleton that the parent already has, since it has one at most. */
export async function onlyChild(controller: RestfulInstance): Promise<object | null> {
  const { singleton, parent } = controller[exchangeOf].request.route.resource ?? {};
  return singleton && parent ? (await controller.findAll()).first() : null;
}

const warned = new WeakSet<object>();

/** A route declared by hand may name a record in a way that the controller cannot know. */
export function warnIfUnchecked({ route, params }: RoutedRequest): void {
  const [name] = Object.keys(params).filter((one) => one !== 'format' && params[one] !== undefined);
  if (!name || route.type === 'list' || ['new', 'create'].includes(route.action) || warned.has(route)) return;
  warned.add(route);
  warnOnce('W_UNCHECKED_ROUTE')(
    name,
    `${route.controller.name}'s ${route.action} is routed with :${name} and no :id, so authorize() is not asked. ` +
      `If :${name} names the record, return it from resourceId(). If the action shows a list, add it to listActions.`,
  );
}
