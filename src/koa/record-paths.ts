import type { Exchange } from '../context/exchange.js';
import { exposureOf } from '../context/exposure.js';
import type { Placement } from '../controller/placement.js';
import { undecorate } from '../decorators/decorator.js';
import { invalidHelperArgument } from '../errors/helpers.js';
import { unknownRoute } from '../errors/resources.js';
import type { RouteOptions } from '../helpers/source.js';
import { pluralize, snakeCase } from '../naming/inflect.js';
import { isPersisted, keyOf, Model } from '../records/index.js';
import { modelAt, positionOf, tiesTo } from '../resources/parents.js';
import type { RouteTable } from './route-table.js';

type Fields = Record<string, unknown>;

export function isSaved(record: object): boolean {
  return record instanceof Model ? isPersisted(record) : ((record as Fields).id ?? null) !== null;
}

/** What a record is called in route names and forms, by its `modelName` or its class. */
export function nameOf(record: object): string | undefined {
  const Class = record.constructor as { name: string; modelName?: string } | undefined;
  const name = (record instanceof Model ? undefined : (record as Fields).modelName) ?? Class?.modelName ?? Class?.name;
  return typeof name === 'string' && name !== 'Object' ? snakeCase(name) : undefined;
}

/** Builds one request's paths. It keeps to the request's own nesting and namespace where it can. */
export class RecordPaths {
  readonly #table: RouteTable;
  readonly #exchange: Exchange;
  readonly #current: Placement | undefined;
  readonly #candidates = new Map<unknown, Placement[]>();

  constructor(table: RouteTable, exchange: Exchange) {
    this.#table = table;
    this.#exchange = exchange;
    this.#current = positionOf(exchange)?.placement;
  }

  to(target: string | object, { action, params = {} }: RouteOptions): string {
    if (typeof target === 'string') return this.#table.path(target, (name) => params[name] ?? this.#inherited(name));
    const record = undecorate(target);
    const verb = action ?? (isSaved(record) ? 'show' : 'index');
    const placement = this.#placementOf(record);
    const parent = placement?.parent;
    const parentId = parent && this.#parentId(record, parent);
    const own = placement && (Reflect.get(placement.show.controller, 'findBy') as string | undefined);
    const id =
      verb === 'parent'
        ? parentId
        : own
          ? (record as Fields)[own]
          : record instanceof Model
            ? keyOf(record)
            : (record as Fields).id;
    return this.#table.path(placement ? placedRoute(placement, verb) : conventionalRoute(record, verb), (name) => {
      if (params[name] !== undefined) return params[name];
      if (name === 'id') return id;
      if (parent && name === `${parent.name}_id`) return parentId;
      return (name.endsWith('_id') ? (record as Fields)[name] : undefined) ?? this.#inherited(name);
    });
  }

  /** Of the places where the record's model is routed: the current one, one in this namespace, one under its parent. */
  #placementOf(record: object): Placement | undefined {
    let candidates = this.#candidates.get(record.constructor);
    if (!candidates) {
      candidates = this.#table.placements.filter((placement) => {
        const model = modelAt(placement);
        return model ? record instanceof model : placement.name === nameOf(record);
      });
      if (record.constructor !== Object) this.#candidates.set(record.constructor, candidates);
    }
    let best: Placement | undefined;
    let bestFit = -1;
    for (const placement of candidates) {
      const fit = this.#fit(placement, record);
      if (fit > bestFit) [best, bestFit] = [placement, fit];
    }
    return best;
  }

  #fit(placement: Placement, record: object): number {
    const isCurrent = placement === this.#current;
    // A singleton, such as /account, is only ever the path of the record that it shows.
    if (placement.singleton && !placement.parent) return isCurrent && this.#isCurrentRecord(record) ? 16 : -1;
    const inNamespace = placement.namespace === (this.#current?.namespace ?? '');
    const hasParent = !placement.parent || this.#tie(record, placement.parent) !== undefined;
    return (isCurrent && !placement.shallow ? 8 : 0) + (inNamespace ? 4 : 0) + (hasParent ? 2 : 0);
  }

  #isCurrentRecord(record: object): boolean {
    return Object.values(this.#exchange.controller).some((field) => exposureOf(field)?.holds(record));
  }

  #tie(record: object, parent: Placement): unknown {
    const model = modelAt(parent);
    const column = model ? tiesTo(record, model)?.[0] : `${parent.name}_id`;
    return (column && (record as Fields)[column]) ?? undefined;
  }

  /** A parent that URLs name by a slug cannot be told from the record's foreign key. */
  #parentId(record: object, parent: Placement): unknown {
    const bySlug = Reflect.get(parent.show.controller, 'findBy') !== undefined;
    return (bySlug ? undefined : this.#tie(record, parent)) ?? this.#inherited(`${parent.name}_id`);
  }

  #inherited(name: string): string | undefined {
    const { params } = this.#exchange;
    if (name === 'id' || name === 'format') return undefined;
    return params[name] ?? (name === `${this.#current?.name}_id` ? params.id : undefined);
  }
}

function placedRoute({ memberRoute, listRoute, newRoute, parent }: Placement, action: string): string {
  if (action === 'parent' && !parent) throw unknownRoute(`for the parent of ${memberRoute}`, [memberRoute]);
  const named = { show: memberRoute, index: listRoute, new: newRoute, parent: parent?.memberRoute };
  return (Object.hasOwn(named, action) && named[action as keyof typeof named]) || `${snakeCase(action)}_${memberRoute}`;
}

function conventionalRoute(record: object, action: string): string {
  const name = nameOf(record);
  if (!name) throw invalidHelperArgument('h.path()', record, "a model's record, or a route's name with `params`");
  return action === 'show' ? name : action === 'index' ? pluralize(name) : `${snakeCase(action)}_${name}`;
}
