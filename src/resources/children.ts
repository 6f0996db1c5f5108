// How a nested resource's records belong to their parent.
import type { Knex } from 'knex';
import { exchangeOf } from '../context/construction.js';
import { parentIn, type RoutedRequest, type RoutedResource } from '../context/route.js';
import type { Controller } from '../controller/controller.js';
import { Model, type ModelClass, pinnedValues, Records, Relation, tableOf } from '../records/index.js';
import type { Association } from '../records/reading/query.js';
import { queryOf } from '../records/relation.js';
import { isModelClass, keyFieldsOf, type ModelOrSource, nameOf, sourceOf, toSource } from '../sources/reflection.js';
import type { Collection } from '../sources/source.js';
import { whenReady } from '../templates/protocol.js';
import { camelCase, pluralize, snakeCase } from '../text/inflection.js';
import { isOwn, type Named } from './identity.js';
import { findParents } from './parents.js';
import { modelAt } from './restful-statics.js';

const nounOf = (resource: RoutedResource | undefined) => resource?.alias ?? resource?.name;

/** The conditions that single a record out, or that nothing meets. */
const keysIn = (record: object | null, origin: ModelOrSource | undefined): Record<string, unknown> =>
  Object.fromEntries(keyFieldsOf(origin).map((field) => [field, record ? Reflect.get(record, field) : []]));

function follow(parent: Model, name: string): unknown {
  const association: unknown = Reflect.get(parent, camelCase(name));
  return typeof association === 'function' ? association.call(parent) : undefined;
}

/** The parent's association that is named after the route, the resource or the table. */
function associationOf(parent: Model, { name, show }: RoutedResource, model: ModelClass): Relation | undefined {
  for (const candidate of new Set([pluralize(name), pluralize(show.resourceName), model.table])) {
    const found = follow(parent, candidate);
    if (found instanceof Relation) return found;
  }
  return undefined;
}

/** The parent's association, or else the records that have the parent's key. */
export async function childrenOf(controller: Controller, parent: object, model: ModelOrSource): Promise<Collection> {
  const { request, loads } = controller[exchangeOf];
  const { resource, member } = request.route;
  const all = toSource(model).all(loads);
  if (resource && parent instanceof Model && isModelClass(model)) {
    const only = resource.singleton && member ? await follow(parent, resource.name) : undefined;
    if (only === null || only instanceof Model) return all.where(keysIn(only, model));
    const association = associationOf(parent, resource, model);
    // With its table known, a record that it builds has the foreign key under the right name from the start.
    if (association) return whenReady(tableOf(association), () => association);
  }
  const keys = keysIn(parent, sourceOf(parent));
  // The columns of a composite key are taken to have the same names in the child.
  const [key, ...others] = Object.values(keys);
  if (others.length > 0) return all.where(keys);
  return all.where(await columnIn(all, `${nameOf(parent) ?? nounOf(resource?.parent)}_id`), key);
}

/** The scope of a controller's own `resource()` or `collection()` under a parent. Undefined for any other. */
export async function childrenInUrl(
  named: Named & { controller: Controller; explicit: { find?: unknown; fetch?: unknown; scope?: unknown } },
  model: ModelOrSource,
): Promise<Collection | undefined> {
  const { request, controller, explicit } = named;
  const parent = parentIn(request.route);
  if (explicit.find || explicit.fetch || (!parent && request.route.resource) || !isOwn(named, model.modelName))
    return undefined;
  const all = toSource(model).all(controller[exchangeOf].loads);
  if (!parent) return childrenByHand(request, all);
  const record = (await findParents(controller))[camelCase(parent.name)];
  if (!record && parent.singleton) return undefined;
  const column = `${nounOf(parent)}_id`;
  const children = record
    ? await childrenOf(controller, record, model)
    : all.where(await columnIn(all, column), request.params[column]);
  // Where no convention ties the two, a `scope` function is taken to do so.
  return typeof explicit.scope === 'function' && (await namesNoColumn(children)) ? undefined : children;
}

/** A route declared by hand, such as `/posts/:post_id/comments`, has a parent if the table has that column. */
async function childrenByHand({ koa, params }: RoutedRequest, all: Collection): Promise<Collection> {
  let children = all;
  for (const [name, value] of Object.entries(params)) {
    const noun = snakeCase(name).match(/^(.+)_id$/)?.[1];
    const nests = noun && new RegExp(`/${pluralize(noun).replaceAll('_', '[_-]')}/[^/]+/.`, 'i').test(koa.path);
    const column = nests && value && all instanceof Relation && (await tableOf(all)).conventional(`${noun}_id`);
    if (column) children = children.where(column.name, value);
  }
  return children;
}

/** A foreign key's name as the list's table spells it. */
async function columnIn(list: Collection, name: string): Promise<string> {
  return (list instanceof Relation && (await tableOf(list)).conventional(name)?.name) || name;
}

async function namesNoColumn(list: Collection): Promise<boolean> {
  if (!(list instanceof Relation)) return false;
  const table = await tableOf(list);
  return Object.keys(pinnedValues(list)).some((name) => !table.conventional(name));
}

/** The child's `targetColumn` holds the parent's `ownerColumn`. */
export type Tie = Pick<Association, 'ownerColumn' | 'targetColumn' | 'targetType'>;

const ties = new WeakMap<RoutedResource, Tie | undefined>();

/** The columns that tie a nested resource to its parent; undefined if it has no parent, or a join table does that. */
export function tieAt(resource: RoutedResource): Tie | undefined {
  if (!ties.has(resource)) ties.set(resource, findTie(resource));
  return ties.get(resource);
}

function findTie(resource: RoutedResource): Tie | undefined {
  const { parent } = resource;
  if (!parent) return undefined;
  const [owner, model] = [modelAt(parent), modelAt(resource)];
  if (!owner) return { ownerColumn: 'id', targetColumn: `${nounOf(parent)}_id` };
  const declared = isModelClass(owner) && isModelClass(model) && declaredAssociation(owner, resource, model);
  if (declared) return declared.through ? undefined : declared;
  const [ownerColumn = 'id', another] = keyFieldsOf(owner);
  return another ? undefined : { ownerColumn, targetColumn: `${snakeCase(owner.modelName)}_id` };
}

/** An association is a method, so it takes a record to learn its columns. A blank one needs no database. */
function declaredAssociation(owner: ModelClass, resource: RoutedResource, model: ModelClass): Association | undefined {
  try {
    const relation = associationOf(new Records(undefined as unknown as Knex).build(owner), resource, model);
    return relation && queryOf(relation).link?.association;
  } catch {
    // The method depends on the record's values, which leaves the convention.
    return undefined;
  }
}

/** The columns by which a saved record could move to another parent, even where the URL is shallow and names none. */
export function tiedColumns({ route, params }: RoutedRequest): string[] {
  const ties = route.resource?.peers.flatMap((peer) => tieAt(peer) ?? []) ?? [];
  return [
    ...ties.flatMap(({ targetColumn, targetType }) => (targetType ? [targetColumn, targetType.column] : targetColumn)),
    ...Object.keys(params).filter((name) => name.endsWith('_id')),
  ].flatMap((name) => [name, camelCase(name)]);
}
