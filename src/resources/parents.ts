import { build, exchangeOf } from '../context/construction.js';
import type { Exchange } from '../context/exchange.js';
import { type Placement, type Position, parentIn } from '../controller/placement.js';
import type { Route } from '../controller/route.js';
import { camelCase, pluralize, snakeCase } from '../naming/inflect.js';
import { keyOf, type Model, type ModelClass, modelOf, Relation } from '../records/index.js';
import type { Restful } from './restful-types.js';

export const positionOf = ({ endpoint }: Exchange): Position | undefined => (endpoint as Route).position;

export function parentPlacement(exchange: Exchange): Placement | undefined {
  const position = positionOf(exchange);
  return position && parentIn(position);
}

/**
 * The records that the URL nests this one in, outermost first. Each is found by its own controller, as for `show`, so
 * that its scope and authorisation hold for its children too. Its hooks do not run.
 */
export async function findParents(exchange: Exchange): Promise<Record<string, Model>> {
  const parent = parentPlacement(exchange);
  if (!parent) return {};
  const params = { ...exchange.params, id: exchange.params[`${parent.name}_id`] };
  const controller = build(parent.show.controller, exchange.consulting(parent.show, params)) as unknown as Restful;
  const above = await controller.parents();
  return { ...above, [camelCase(parent.name)]: await controller.record() };
}

/** The parent's association that is named after the resource, or else the rows that have the parent's key. */
export function childrenOf(parent: Model, model: ModelClass, owner: { [exchangeOf]: Exchange }): Relation {
  const { endpoint, records } = owner[exchangeOf];
  for (const name of [pluralize(endpoint.resourceName), model.table]) {
    const association: unknown = Reflect.get(parent, camelCase(name));
    const found: unknown = typeof association === 'function' ? association.call(parent) : undefined;
    if (found instanceof Relation) return found;
  }
  return records.all(model).where(foreignKeyTo(modelOf(parent)), keyOf(parent));
}

export const foreignKeyTo = (model: ModelClass): string => `${snakeCase(model.modelName)}_id`;

export const modelAt = ({ show }: Placement): ModelClass | undefined => Reflect.get(show.controller, 'model');

/** The columns of a record that tie it to a parent of this model: a foreign key, or a polymorphic id and type. */
export function tiesTo(record: object, parent: ModelClass): [key: string, type?: string] | undefined {
  if (foreignKeyTo(parent) in record) return [foreignKeyTo(parent)];
  const type = Object.keys(record).find(
    (name) => name.endsWith('_type') && Reflect.get(record, name) === parent.modelName,
  );
  return type === undefined ? undefined : [type.replace(/_type$/, '_id'), type];
}
