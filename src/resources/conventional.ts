import { exchangeOf, underConstruction } from '../context/construction.js';
import { type CachedEntry, exposeCached } from '../context/entries.js';
import { type Exposure, exposureOf } from '../context/exposure.js';
import type { Controller } from '../controller/controller.js';
import { checkOptions, invalidOption, type OptionRule } from '../errors/options.js';
import type { Model, ModelClass, Relation, RelationOf } from '../records/index.js';
import type { Collection, Source } from '../sources/source.js';
import { hasPreconditions } from './concurrency.js';
import { isResource } from './parents.js';
import { Resource } from './resource.js';
import {
  type CollectionOptions,
  collectionRules,
  modelRule,
  type ResourceDefaults,
  type ResourceOptions,
  resourceDefaultsOf,
  resourceRules,
} from './resource-options.js';
import { declaredOptions } from './restful-statics.js';

/** What `resource()` gives: a cached exposure that can also write its record. */
export interface ResourceEntry<T> extends CachedEntry<Promise<T>> {
  /** Stores the record through its model or source. If it gives false, the record has errors. */
  save(): Promise<boolean>;
  /** Deletes the record, or gives false. */
  remove(): Promise<boolean>;
}

interface ChoosesModel<T> {
  model: (new () => T) | ((resource: Resource) => (new () => T) | PromiseLike<new () => T>);
}

/**
 * Exposes the record that the route names, or a new one, with the permitted input assigned on POST, PUT and PATCH.
 *
 * @example
 * ```ts
 * import { Controller, Model, resource } from 'koa-context-exposer';
 *
 * class Post extends Model {}
 *
 * export class PostsController extends Controller {
 *   post = resource(Post, { permit: ['title'] });
 *
 *   async update() {
 *     await this.post.save();
 *     this.respondWith(await this.post()); // a redirect, or the form again with 422
 *   }
 * }
 * ```
 */
export function resource<M extends ModelClass>(
  model: M,
  options?: ResourceOptions<InstanceType<M>, RelationOf<M>>,
): ResourceEntry<InstanceType<M>>;
export function resource<T extends object>(
  source: Source<T>,
  options?: ResourceOptions<T, Collection<T>>,
): ResourceEntry<T>;
export function resource<T extends Model>(options: ResourceOptions<T> & ChoosesModel<T>): ResourceEntry<T>;
/** With steps of its own, it needs no model and no knex. */
export function resource<T, Scope = T extends Model ? Relation<T> : unknown>(
  options: ResourceOptions<T, Scope>,
): ResourceEntry<T>;
export function resource(...args: unknown[]): unknown {
  const [entry, chain] = declare('resource()', args, resourceRules, 'load');
  // A precondition holds even if the action never reads the record.
  const guards = () => hasPreconditions(chain());
  (exposureOf(entry) as Exposure).guards = guards;
  return Object.assign(entry, {
    [isResource]: true,
    save: async () => chain().save(await entry()),
    remove: async () => chain().remove(await entry()),
  });
}

/**
 * Exposes the records of a model or a source: the page of them that the request asks for.
 *
 * @example
 * ```ts
 * import { Controller, collection, Model } from 'koa-context-exposer';
 *
 * class Post extends Model {}
 *
 * export class PostsController extends Controller {
 *   posts = collection(Post, { perPage: 50, sort: ['title'] });
 * }
 * ```
 */
export function collection<M extends ModelClass>(
  model: M,
  options?: CollectionOptions<InstanceType<M>, RelationOf<M>>,
): CachedEntry<Promise<RelationOf<M>>>;
export function collection<T extends object>(
  source: Source<T>,
  options?: CollectionOptions<T, Collection<T>>,
): CachedEntry<Promise<Collection<T>>>;
export function collection<T extends Model>(
  options: CollectionOptions<T, Relation<T>> & ChoosesModel<T>,
): CachedEntry<Promise<Relation<T>>>;
/** With `from`, it can be any list. An array is not paginated. */
export function collection<T, Scope>(options: CollectionOptions<T, Scope>): CachedEntry<Promise<Scope>>;
export function collection(...args: unknown[]): unknown {
  return declare('collection()', args, collectionRules, 'page')[0];
}

function declare(
  declarer: string,
  args: unknown[],
  known: Record<string, OptionRule>,
  step: 'load' | 'page',
): [entry: CachedEntry<Promise<unknown>>, chain: () => Resource] {
  const owner = underConstruction()?.owner as Controller | undefined;
  // It throws the error that says where a declaration belongs.
  if (!owner) return exposeCached(() => {}) as never;
  const where = `${declarer} in ${owner.constructor.name}`;
  // An undefined first argument is a model too: one that a cycle of imports has yet to define.
  const namesModel = args.length > 1 || typeof args[0] !== 'object' || 'modelName' in Object(args[0]);
  const [model, given] = namesModel ? args : [undefined, args[0]];
  if (namesModel && !modelRule[0](model)) throw invalidOption(where, 'model', model, modelRule[1]);
  checkOptions(where, given, known);

  const explicit: ResourceDefaults = { ...(given as object), ...(namesModel && { model: model as ModelClass }) };
  const all = resourceDefaultsOf(owner[exchangeOf].request.route.controller);
  const defaults = all && Object.fromEntries(Object.entries(all).filter(([name]) => name in known));
  const options = defaults ? { ...defaults, ...explicit } : explicit;
  const { eager, decorate, expose } = options;
  // It may be declared on a view context.
  const controller = (): Controller => owner[exchangeOf].controller as Controller;
  const chain = () => new Resource(controller(), () => (exposureOf(entry) as Exposure).name, options, explicit);
  const entry: CachedEntry<Promise<unknown>> = exposeCached(async () => chain()[step](), { eager, decorate, expose });
  Reflect.set(entry, declaredOptions, explicit);
  return [entry, chain];
}
