import { exposureOf } from '../context/exposure.js';
import type { RenderScope } from '../context/render-scope.js';
import type { RoutedResource } from '../context/route.js';
import { undecorate } from '../decorators/decorator.js';
import { invalidHelperArgument } from '../errors/helpers.js';
import type { RouteOptions } from '../helpers/source.js';
import { Model, numericKeyOf } from '../records/index.js';
import { keyText } from '../records/key-text.js';
import { type Tie, tieAt } from '../resources/children.js';
import { foundRecords } from '../resources/parents.js';
import { modelAt, restfulStatics, urlColumnOf } from '../resources/restful-statics.js';
import type { Restful } from '../resources/restful-types.js';
import { comesFrom, idOf, isSaved, keyFieldsOf, nameOf, sourceOf, storedField } from '../sources/reflection.js';
import { isNameFor, pluralize, snakeCase } from '../text/inflection.js';
import { withUnmistakableId } from './id-segment.js';
import type { ParamLookup } from './route-pattern.js';
import type { RouteTable } from './route-table.js';

type Fields = Readonly<Record<string, unknown>>;

/** The resources that route one kind of record. */
interface Candidates {
  readonly all: readonly RoutedResource[];
  /** Their order, where it is the same for each record of the kind. */
  readonly ranked: readonly RoutedResource[] | undefined;
  /** By action, the text around the key. Null where a path takes more than the record's key. */
  readonly frames: Map<string, readonly [before: string, after: string] | null>;
}

/** Undefined for a key that is not a number, and so may need encoding. */
function digitsOf(record: object): string | undefined {
  const id = idOf(record);
  return typeof id !== 'object' && /^\d+$/.test(id as string) ? String(id) : undefined;
}

const noParams: Fields = {};

/** Whether a record is of the kind that the request's controller is about. */
export function isOwn(record: object, { request, controller }: RenderScope): boolean {
  if (!restfulStatics(request.route.controller)) return nameOf(record) === undefined;
  return comesFrom(record, (controller as unknown as Restful).model());
}

/** Builds one request's paths. It keeps to the request's own nesting and namespace where it can. */
export class RecordPaths {
  readonly #table: RouteTable;
  readonly #scope: RenderScope;
  readonly #current: RoutedResource | undefined;
  readonly #candidates = new Map<unknown, Candidates>();

  constructor(table: RouteTable, scope: RenderScope) {
    this.#table = table;
    this.#scope = scope;
    this.#current = scope.request.route.resource;
  }

  to(target: string | object, { action, params = noParams }: RouteOptions): string {
    if (typeof target === 'string') return this.#namedPath(target, params);
    const record = undecorate(target);
    const key = record instanceof Model ? numericKeyOf(record) : undefined;
    const verb = action ?? (key !== undefined || isSaved(record) ? 'show' : 'index');
    const candidates = this.#candidatesOf(record);
    const frame = params === noParams ? this.#frameFor(candidates, verb) : null;
    const id = frame ? (key ?? digitsOf(record)) : undefined;
    if (frame && id !== undefined) return frame[0] + id + frame[1];
    const places = candidates.ranked ?? this.#rank(candidates.all, record);
    const resource = places.length > 1 ? this.#firstUsable(places, record, verb, params) : places[0];
    if (!resource) return this.#conventionalPath(record, verb, params);
    return this.#pathOf(placedRoute(resource, verb), this.#valuesAt(resource, record, verb, params));
  }

  #namedPath(route: string, params: Fields): string {
    return this.#table.path(route, (name) => params[name] ?? this.#inherited(name));
  }

  /** Most kinds of record have one place, with no parent. A list links to many of them. */
  #frameFor({ ranked, frames }: Candidates, verb: string): readonly [string, string] | null {
    let frame = frames.get(verb);
    if (frame === undefined) {
      const place = ranked?.length === 1 && verb !== 'parent' ? ranked[0] : undefined;
      const byKey = place && this.#urlColumn(place.show.controller) === undefined;
      frame = (byKey && this.#table.aroundId(placedRoute(place, verb))) || null;
      frames.set(verb, frame);
    }
    return frame;
  }

  /** The best place may lack the route, as an admin's list may have no `show`. */
  #firstUsable(places: readonly RoutedResource[], record: object, verb: string, params: Fields) {
    const isUsable = (place: RoutedResource): boolean =>
      this.#table.leadsTo(placedRoute(place, verb), this.#valuesAt(place, record, verb, params));
    return places.find(isUsable) ?? places[0];
  }

  #valuesAt(resource: RoutedResource, record: object, verb: string, params: Fields): ParamLookup {
    const parents = resource.parent && this.#parentIdsAt(resource, record);
    const id =
      verb === 'parent' ? parents?.get(`${resource.parent?.name}_id`) : this.#idOf(record, resource.show.controller);
    return (name) => {
      const given = params === noParams ? undefined : params[name];
      return given ?? (name === 'id' ? id : parents?.has(name) ? parents.get(name) : this.#inherited(name));
    };
  }

  /** For a record that no `resources()` routes. */
  #conventionalPath(record: object, verb: string, params: Fields): string {
    const controller = isOwn(record, this.#scope) ? this.#scope.request.route.controller : undefined;
    return this.#pathOf(conventionalRoute(record, this.#routeName(record) ?? nameOf(record), verb), (name) => {
      if (name === 'id') return params.id ?? this.#idOf(record, controller);
      return params[name] ?? (name.endsWith('_id') ? storedField(record, name) : undefined) ?? this.#inherited(name);
    });
  }

  #pathOf(route: string, values: ParamLookup): string {
    const path = this.#table.path(route, values);
    const id = values('id');
    const taken = typeof id === 'string' && /\D/.test(id) && this.#table.wordsBesideId(route);
    return taken ? withUnmistakableId(path, id, taken, this.#scope.application.formats) : path;
  }

  #urlColumn(controller: { name: string } | undefined): string | undefined {
    return controller && urlColumnOf(controller, this.#scope.application.defaults);
  }

  #idOf(record: object, controller: { name: string } | undefined): unknown {
    const column = this.#urlColumn(controller);
    return column === undefined ? idOf(record) : storedField(record, column);
  }

  #routeName(record: object): string | undefined {
    const name = restfulStatics(this.#scope.request.route.controller)?.routeName;
    return name !== undefined && isOwn(record, this.#scope) ? name : undefined;
  }

  #candidatesOf(record: object): Candidates {
    // A plain object may say what it is, in `modelName`.
    const kind = record instanceof Model ? record.constructor : (sourceOf(record) ?? nameOf(record));
    let candidates = this.#candidates.get(kind);
    if (!candidates) {
      candidates = this.#candidatesFor(record);
      this.#candidates.set(kind, candidates);
    }
    return candidates;
  }

  #candidatesFor(record: object): Candidates {
    const routeName = this.#routeName(record);
    const all = this.#table.resources.filter((resource) => {
      if (routeName) return resource.name === routeName;
      if (resource === this.#current && isOwn(record, this.#scope)) return true;
      const model = modelAt(resource);
      return model ? comesFrom(record, model) : isNameFor(resource.name, nameOf(record) ?? '');
    });
    const dependsOnRecord = all.some((one) => one.parent || (one.singleton && one === this.#current));
    return { all, ranked: dependsOnRecord ? undefined : this.#rank(all, record), frames: new Map() };
  }

  /** Best first: the current place, one in this namespace, one under the record's own parent. */
  #rank(candidates: readonly RoutedResource[], record: object): readonly RoutedResource[] {
    if (candidates.length === 1 && this.#fit(candidates[0] as RoutedResource, record) >= 0) return candidates;
    return candidates
      .map((resource) => ({ resource, fit: this.#fit(resource, record) }))
      .filter(({ fit }) => fit >= 0)
      .sort((a, b) => b.fit - a.fit)
      .map(({ resource }) => resource);
  }

  /** Below zero where the path would lead to another record, or to none. */
  #fit(resource: RoutedResource, record: object): number {
    const isCurrent = resource === this.#current;
    // A singleton, such as /account, is only ever the path of the record that it shows.
    if (resource.singleton && !resource.parent) return isCurrent && this.#isCurrentRecord(record) ? 16 : -1;
    const belongs = this.#belongs(record, resource);
    if (belongs === false && !resource.shallow) return -1;
    const inNamespace = resource.namespace === (this.#current?.namespace ?? '');
    return (isCurrent && !resource.shallow ? 8 : 0) + (inNamespace ? 4 : 0) + (belongs ? 2 : 0);
  }

  /** It is that of the exposure which is named after the resource, or where none is, of any exposure. */
  #isCurrentRecord(record: object): boolean {
    const { controller, request } = this.#scope;
    const names = [request.route.resourceName, this.#current?.name];
    const exposures = Object.entries(controller).filter(([, field]) => exposureOf(field));
    const named = exposures.filter(([field]) => names.some((name) => isNameFor(name, snakeCase(field))));
    return !isSaved(record) || (named[0] ? named : exposures).some(([, field]) => exposureOf(field)?.loaded === record);
  }

  /** Whether the record has a parent of this place's kind; undefined if it cannot be told. */
  #belongs(record: object, resource: RoutedResource): boolean | undefined {
    const { parent } = resource;
    if (!parent) return true;
    const tie = tieAt(resource);
    const key = tie && storedField(record, tie.targetColumn);
    if (!tie || key === undefined || (key === null && !isSaved(record))) return undefined;
    if (key === null || (tie.targetType && storedField(record, tie.targetType.column) !== tie.targetType.name))
      return false;
    if (!parent.singleton) return true;
    return foundRecords(this.#scope.request.koa).has(parent)
      ? this.#parentOf(record, resource) !== undefined
      : undefined;
  }

  /** The record's parent, if it is one that this request's URL has led to. */
  #parentOf(record: object, resource: RoutedResource): object | undefined {
    const { parent } = resource;
    const [tie, model] = [tieAt(resource), parent && modelAt(parent)];
    if (!parent || !tie || !model) return undefined;
    const key = String(storedField(record, tie.targetColumn));
    const found = foundRecords(this.#scope.request.koa);
    const candidates = parent.singleton ? [found.get(parent)] : [...found.values()];
    return candidates.find((one) => one && comesFrom(one, model) && String(storedField(one, tie.ownerColumn)) === key);
  }

  /** The parameters that the record's parents decide. The request's own URL supplies the rest. */
  #parentIdsAt(resource: RoutedResource, record: object): Map<string, unknown> {
    const ids = new Map<string, unknown>();
    let child: object | undefined = record;
    for (let place = resource; place.parent; place = place.parent) {
      const { parent } = place;
      const name = `${parent.name}_id`;
      const tie: Tie | undefined = child && this.#belongs(child, place) ? tieAt(place) : undefined;
      const keys: Fields | undefined = child && !tie ? this.#compositeKeyOf(parent, child) : undefined;
      const above: object | undefined = child && tie && this.#parentOf(child, place);
      if (keys) ids.set(name, keyText(keys, Object.keys(keys)));
      else if (above) ids.set(name, this.#idOf(above, parent.show.controller));
      else if (child && tie) ids.set(name, this.#foreignId(child, tie, parent));
      else ids.set(name, ids.get(name) ?? this.#inherited(name));
      child = keys ?? above;
    }
    return ids;
  }

  /** The key of a parent that has several columns for one, which its child has under the same names. */
  #compositeKeyOf(parent: RoutedResource, child: object): Fields | undefined {
    const entries = keyFieldsOf(modelAt(parent)).map((field) => [field, storedField(child, field) ?? null] as const);
    const isKnown = entries.length > 1 && entries.every(([, value]) => value !== null);
    return isKnown && this.#urlColumn(parent.show.controller) === undefined ? Object.fromEntries(entries) : undefined;
  }

  /** A parent that URLs name by a slug cannot be told from a foreign key. */
  #foreignId(child: object, tie: Tie, parent: RoutedResource): unknown {
    const column = this.#urlColumn(parent.show.controller) ?? modelAt(parent)?.key ?? 'id';
    return column === tie.ownerColumn ? storedField(child, tie.targetColumn) : undefined;
  }

  #inherited(name: string): string | undefined {
    const { params } = this.#scope.request;
    if (name === 'id' || name === 'format') return undefined;
    const isOwnId = name === `${this.#current?.name}_id` || name === `${this.#current?.alias}_id`;
    return params[name] ?? (isOwnId ? params.id : undefined);
  }
}

function placedRoute({ memberRoute, listRoute, newRoute, parent }: RoutedResource, action: string): string {
  if (action === 'show') return memberRoute;
  if (action === 'index') return listRoute;
  if (action === 'new') return newRoute;
  return action === 'parent' && parent ? parent.memberRoute : `${snakeCase(action)}_${memberRoute}`;
}

function conventionalRoute(record: object, name: string | undefined, action: string): string {
  if (!name) throw invalidHelperArgument('h.path()', record, "a model's record, or a route's name with `params`");
  return action === 'show' ? name : action === 'index' ? pluralize(name) : `${snakeCase(action)}_${name}`;
}
