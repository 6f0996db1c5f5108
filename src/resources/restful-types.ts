import type { CachedEntry, Entry } from '../context/entries.js';
import type { Controller, ControllerClass } from '../controller/controller.js';
import type { DecoratorChoice } from '../decorators/types.js';
import type { Model, ModelClass, RelationOf } from '../records/index.js';
import type { RespondOptions } from '../responders/reply.js';
import type { Collection, Source } from '../sources/source.js';
import type { Paths } from './paths.js';
import type { CollectionOptions, ResourceOptions } from './resource-options.js';

type Eventually<T> = T | Promise<T>;

export type WriteAction = 'create' | 'update' | 'destroy';

export interface RestfulOptions<
  Base extends ControllerClass,
  Name extends string,
  Plural extends string,
  Field = string,
> extends Pick<ResourceOptions<unknown>, 'choices'>,
    Pick<CollectionOptions<unknown, unknown>, 'perPage' | 'sort'> {
  /** The application's own base controller. */
  base?: Base;
  /** What one record is called on `ctx` and in forms. Default: from the model. Give it to have `this.post` typed. */
  name?: Name;
  /** What the list is called. Default: the plural of `name`. */
  plural?: Plural;
  /** The fields that input may set, and those of nested rows: `['customer', { items: ['name'] }]`. Default: none. */
  permit?: readonly Field[];
  /** The column that URLs name a record by. Default: the key. */
  findBy?: string;
  /** Which of `post` (one), `posts` (many) and `postList` (list) templates may read. Default: all. */
  expose?: readonly ('one' | 'many' | 'list')[];
  /** Wraps all three for templates, and declares the fields that an API sends. */
  decorate?: DecoratorChoice | boolean;
}

/** The statics that a subclass or a mixin may override, besides `resourceName`. */
export interface RestfulStatics<M = ModelClass> {
  model: M;
  /** The column that URLs name a record by. */
  findBy: string | undefined;
  /** The routes that its paths lead to: `story` for `story`, `stories` and `edit_story`. Default: found by the model. */
  routeName: string | undefined;
}

/** How a write is answered. */
export interface Outcome<T> extends Pick<RespondOptions, 'notice' | 'alert' | 'location' | 'template' | 'responders'> {
  /** Answers in place of `respondWith()`. If it does not answer, the usual response follows. */
  success?(record: T): unknown;
  failure?(record: T): unknown;
}

/** What `restful()` adds to a controller. Override any method to change that one step. */
export interface RestfulSteps<M, T, List, Fields = readonly string[]> {
  /** The records that the URL nests this one in, by name and outermost first. */
  parents: CachedEntry<Promise<Record<string, Model>>>;
  /** The innermost of them, or null. */
  parent: CachedEntry<Promise<Model | null>>;
  /** Its name, such as `post`, or null. */
  parentType: Entry<string | null>;
  paths: CachedEntry<Promise<Paths>>;

  /** The record of this request, whatever its exposure is called. */
  record(): Promise<T>;
  /** The list of this request, whatever its exposure is called. */
  collection(): Promise<List>;
  /** The parent's model, or null. */
  parentModel(): ModelClass | null;

  /** The model of this request. */
  model(): M;
  /** The id in the URL. */
  resourceId(): string | undefined;
  /** The records within reach: the parent's children, or the whole table. */
  findAll(): Eventually<List>;
  /** Narrows them to those that this user may see. Any other is a 404. */
  authorizeList(records: List): Eventually<List>;
  /** Finds the record among those. Null is a 404. */
  findOne(records: List): Promise<T | null>;
  build(records: List): Eventually<T>;
  /** Whether this user may do the action to the record, before any input is assigned. False is a 403. */
  authorize(record: T, action: string): Eventually<boolean>;
  /** The fields that input may set. */
  permitted(): Eventually<Fields>;
  /** Stores the record. False, with errors on the record, refuses the write. */
  save(record: T): Promise<boolean>;
  /** Deletes the record, or gives false. */
  remove(record: T): Promise<boolean>;
  /** The flash messages and responses of a write, where they are not the usual ones. */
  outcome(action: WriteAction, record: T): Eventually<Outcome<T> | undefined>;

  index(): Promise<void>;
  show(): Promise<void>;
  'new'(): Promise<void>;
  create(): Promise<void>;
  edit(): Promise<void>;
  update(): Promise<void>;
  destroy(): Promise<void>;
}

/** The steps of a controller over a model. */
export interface Restful<M extends ModelClass = ModelClass, Fields = readonly string[]>
  extends RestfulSteps<M, InstanceType<M>, RelationOf<M>, Fields> {}

/** An instance of any class that `restful()` made. */
export type RestfulInstance = Controller & Restful;

/** The regular English plurals. Any other needs the `plural` option to be typed. */
export type PluralOf<Name extends string> = Name extends `${string}${'s' | 'x' | 'ch' | 'sh'}`
  ? `${Name}es`
  : Name extends `${string}${'a' | 'e' | 'o' | 'u'}y`
    ? `${Name}s`
    : Name extends `${infer Stem}y`
      ? `${Stem}ies`
      : `${Name}s`;

/** The three exposures that are named after the resource. */
export type RestfulEntries<T, List, Name extends string, Plural extends string> = {
  [One in Name]: CachedEntry<Promise<T>>;
} & { [Many in Exclude<Plural, Name>]: CachedEntry<Promise<List>> } & {
  [Items in `${Name}List`]: Entry<Promise<T[]>>;
};

export type RestfulClass<
  M extends ModelClass,
  Base extends ControllerClass,
  Name extends string,
  Plural extends string,
  Fields = readonly string[],
> = Omit<Base, 'prototype'> &
  RestfulStatics &
  (new () => InstanceType<Base> & Restful<M, Fields> & RestfulEntries<InstanceType<M>, RelationOf<M>, Name, Plural>);

/** What `restful()` gives for a source. */
export type RestfulSourceClass<
  T extends object,
  Base extends ControllerClass,
  Name extends string,
  Plural extends string,
> = Omit<Base, 'prototype'> &
  RestfulStatics<Source<T>> &
  (new () => InstanceType<Base> &
    RestfulSteps<Source<T>, T, Collection<T>> &
    RestfulEntries<T, Collection<T>, Name, Plural>);
