import { exposureRules } from '../context/entries.js';
import type { ExposureOptions } from '../context/exposure.js';
import { declaredValues } from '../declarations/inheritance.js';
import { checkOptions, isNames, type OptionRule, rules } from '../errors/options.js';
import { type Permit, permitRule } from '../input/permit.js';
import { memoizeWeakly } from '../memo/memoize.js';
import type { Model, ModelClass, Relation } from '../records/index.js';
import type { Input } from '../requests/nesting.js';
import { isModelClass } from '../sources/reflection.js';
import { isSource, type Source } from '../sources/source.js';
import type { Resource } from './resource.js';

type Eventually<T> = T | PromiseLike<T>;

type Origin<T> = ModelClass<T & Model> | Source<T & object>;

export interface ScopeOptions<T, Scope> extends ExposureOptions {
  /** The model or the source, or a function that chooses one for the request. A first argument wins over it. */
  model?: Origin<T> | ((resource: Resource) => Eventually<Origin<T>>);
  /** Where the records come from, in place of the whole table: another exposure, or an association. */
  from?: (resource: Resource<T, Scope>) => Eventually<Scope>;
  /** Narrows them: the name of a scope, or a function. */
  scope?: string | ((records: Scope, resource: Resource<T, Scope>) => Eventually<Scope>);
}

export interface CollectionOptions<T, Scope> extends ScopeOptions<T, Scope> {
  /** Records on a page, or `false` for all. Default: 25. */
  perPage?: number | false;
  /** The columns that `?sort=title` and `?sort=-title` may name. Default: none. */
  sort?: readonly string[];
}

/** Each function replaces the step of its name, and gets the resource last, to call the other steps on. */
export interface ResourceOptions<T, Scope = T extends Model ? Relation<T> : unknown> extends ScopeOptions<T, Scope> {
  /** The whole chain. */
  fetch?: (resource: Resource<T, Scope>) => Eventually<T>;
  /** The route parameter that holds the id, several to try, or a function. Default: `post_id`, then `id`. */
  id?: string | readonly string[] | ((resource: Resource<T, Scope>) => unknown);
  /** Looks for `post` among the controller's `posts`, if it has that exposure, and builds it there. */
  fromPlural?: boolean;
  /** The column that the id is looked for in. Default: the key. */
  findBy?: string;
  /** Null or undefined is a 404. */
  find?: (id: string, scope: Scope, resource: Resource<T, Scope>) => Eventually<T | null | undefined>;
  build?: (scope: Scope, resource: Resource<T, Scope>) => Eventually<T>;
  /** Whether this visitor may have the record, before any input is assigned. False is a 403. */
  authorize?: (record: T, resource: Resource<T, Scope>) => Eventually<boolean>;
  /** By field, the records that a foreign key or a list of links may name. The form builder offers the same ones. */
  choices?: Readonly<Record<string, (resource: Resource<T, Scope>) => Eventually<object>>>;
  /** The fields that input may set. Default: none. */
  permit?: Permit | ((resource: Resource<T, Scope>) => Eventually<Permit>);
  /** Where the input comes from. It is still narrowed by `permit`. */
  input?: (resource: Resource<T, Scope>) => Eventually<object>;
  /** When to assign: always, never, in these actions, or as a function says. Default: on POST, PUT and PATCH. */
  assignWhen?: boolean | readonly string[] | ((resource: Resource<T, Scope>) => Eventually<boolean>);
  assign?: (record: T, input: Input, resource: Resource<T, Scope>) => unknown;
}

/** A controller's `static resourceDefaults`: options for every `resource()` and `collection()` in it. */
// biome-ignore lint/suspicious/noExplicitAny: they serve records and scopes of every type
export type ResourceDefaults = ResourceOptions<any, any> & CollectionOptions<any, any>;

/** All that the chain follows: the options, and what `restful()` knows where `resource()` goes by an exposure's name. */
export interface Steps<T = unknown, Scope = unknown> extends ResourceOptions<T, Scope>, CollectionOptions<T, Scope> {
  isTarget?: true;
  /** What a create's preconditions are about. */
  createsIn?: (resource: Resource<T, Scope>) => unknown;
}

const orFunction = ([accepts, expected]: OptionRule): OptionRule => [
  (value) => typeof value === 'function' || accepts(value),
  `${expected}, or a function`,
];

export const modelRule: OptionRule = [
  (value) => isModelClass(value) || isSource(value),
  'a subclass of Model, or a Source',
];
const pageSizeRule: OptionRule = [(value) => value === false || rules.count[0](value), 'a whole number, or false'];

const scopeRules = {
  ...exposureRules,
  model: orFunction(modelRule),
  from: rules.function,
  scope: orFunction(rules.string),
};

export const collectionRules = { ...scopeRules, perPage: pageSizeRule, sort: rules.names };

export const resourceRules = {
  ...scopeRules,
  fetch: rules.function,
  id: orFunction([(value) => typeof value === 'string' || isNames(value), "a parameter's name, an array of them"]),
  fromPlural: rules.boolean,
  findBy: rules.string,
  find: rules.function,
  build: rules.function,
  authorize: rules.function,
  choices: [
    (value) => rules.object[0](value) && Object.values(value as object).every(rules.function[0]),
    'a function for each field, such as { tag_ids: () => tags }',
  ],
  permit: orFunction(permitRule),
  input: rules.function,
  assignWhen: orFunction([
    (value) => typeof value === 'boolean' || isNames(value),
    'true, false, an array of action names',
  ]),
  assign: rules.function,
} satisfies Record<keyof ResourceOptions<unknown>, OptionRule>;

const mergedDefaults = memoizeWeakly((controller: { name: string }): ResourceDefaults => {
  const defaults = Object.assign({}, ...declaredValues<ResourceDefaults>(controller, 'resourceDefaults'));
  checkOptions(`${controller.name}.resourceDefaults`, defaults, { ...resourceRules, ...collectionRules });
  return defaults;
});

/** A controller's `static resourceDefaults`, over those of its parents. */
export const resourceDefaultsOf = (controller: { name: string }): ResourceDefaults | undefined =>
  'resourceDefaults' in controller ? mergedDefaults(controller) : undefined;
