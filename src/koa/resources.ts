import type { Route, RoutedResource } from '../context/route.js';
import type { ControllerClass } from '../controller/controller.js';
import { checkControllerClass, routeTo } from '../controller/define-route.js';
import { type Selection, selects } from '../declarations/selection.js';
import { checkOptions, invalidOption, isNames, type OptionRule, rules } from '../errors/options.js';
import { findParents } from '../resources/parents.js';
import { modelAt, restfulStatics } from '../resources/restful-statics.js';
import { pluralize, singularize, snakeCase } from '../text/inflection.js';
import { middlewareFor } from './action.js';
import { coverExtensions, optionalExtension } from './extensions.js';
import { type RouterLike, routeOf } from './mounting.js';
import { aliasOf, aliasParameter, declareAlias, type Registrar } from './route-aliases.js';

type Verb = 'get' | 'post' | 'put' | 'patch' | 'delete';

export interface ResourcesOptions extends Selection {
  /** More actions on one record, with their methods: `{ publish: 'post' }`. */
  member?: Readonly<Record<string, Verb | readonly Verb[]>>;
  /** More actions on the list: `{ drafts: 'get' }`. */
  collection?: Readonly<Record<string, Verb | readonly Verb[]>>;
  /** One record with no id and no list, such as `/account`. */
  singleton?: boolean;
  /** Under a parent, the routes to one record leave the parent out. It holds for the resource's own children too. */
  shallow?: boolean;
  /** Goes before the paths, and its fixed words before the names: `admin` gives `/admin/posts` and `admin_posts`. */
  prefix?: string;
  /** The resource's name in route names and parameters, where the path has another. */
  as?: string;
}

/** What a resource hands down to those that are nested in it. */
interface Outer {
  readonly router: Registrar;
  readonly resource: RoutedResource<ControllerClass>;
  /** The path to one record, as its children's routes have it. */
  readonly path: string;
  readonly prefix: string;
  /** Whether its children are shallow, unless they say otherwise. */
  readonly shallow: boolean;
}

/** A resource's routes. Pass it to `resources()` in place of the router, to nest another resource in it. */
export class Nest {
  /** @internal */
  readonly outer: Outer;

  /** @internal */
  constructor(outer: Outer) {
    this.outer = outer;
  }
}

const standard = ['index', 'create', 'new', 'show', 'edit', 'update', 'destroy'];
const verbs = ['get', 'post', 'put', 'patch', 'delete'];
const actionsRule: OptionRule = [
  (value) => isNames(value) && value.every((name) => standard.includes(name)),
  `some of ${standard.join(', ')}`,
];
const verbsRule: OptionRule = [
  (value) =>
    rules.object[0](value) &&
    !Array.isArray(value) &&
    Object.values(value as object).every(
      (given) => given?.length > 0 && [given].flat().every((verb) => verbs.includes(verb)),
    ),
  "action names with their methods, such as { publish: 'post', follow: ['post', 'delete'] }",
];

const optionRules: Record<keyof ResourcesOptions, OptionRule> = {
  only: actionsRule,
  except: actionsRule,
  member: verbsRule,
  collection: verbsRule,
  singleton: rules.boolean,
  shallow: rules.boolean,
  prefix: rules.string,
  as: rules.string,
};

const wordsOf = (path: string): string =>
  path
    .split('/')
    .filter((part) => /^[\w-]+$/.test(part))
    .map((part) => `${part.replaceAll('-', '_')}_`)
    .join('');
const rooted = (path = ''): string => path.replace(/^\/*/, '/').replace(/\/+$/, '');

/**
 * Declares the named REST routes of a controller, on a router or within another resource.
 *
 * @example
 * ```ts
 * import Router from '@koa/router';
 * import { Controller, resources } from 'koa-context-exposer';
 *
 * class PostsController extends Controller {}
 * class CommentsController extends Controller {}
 *
 * const posts = resources(new Router(), 'posts', PostsController);
 * resources(posts, 'comments', CommentsController, { only: ['index', 'create'] });
 * ```
 */
export function resources(
  within: RouterLike | Nest,
  path: string,
  controller: ControllerClass,
  options: ResourcesOptions = {},
): Nest {
  const where = `resources(${JSON.stringify(path)})`;
  const outer = within instanceof Nest ? within.outer : undefined;
  const router = outer?.router ?? (within as Registrar);
  if (typeof router?.register !== 'function')
    throw invalidOption(where, 'router', within, 'a @koa/router, or what resources() returned');
  if (typeof path !== 'string' || !/^\/?[\w-]+$/.test(path))
    throw invalidOption(where, 'path', path, "one word, such as 'posts'; put the rest in `prefix`");
  checkControllerClass(where, controller);
  checkOptions(where, options, optionRules);
  const parent = outer?.resource;
  if (outer) checkNesting(where, outer, controller);

  const { singleton = false, shallow: wantsShallow = outer?.shallow ?? false } = options;
  const shallow = parent !== undefined && !singleton && wantsShallow;
  const word = snakeCase(options.as ?? path)
    .replace(/^\//, '')
    .replaceAll('-', '_');
  const name = singleton ? word : singularize(word);
  const prefix = (outer?.prefix ?? '') + rooted(options.prefix);
  const namespace = wordsOf(prefix);
  const stem = parent ? `${parent.memberRoute}_${wordsOf(rooted(options.prefix))}` : namespace;
  const listPath = (outer?.path ?? '') + rooted(options.prefix) + rooted(path);
  const memberBase = shallow ? prefix + rooted(path) : listPath;

  const memberRoute = (shallow ? namespace : stem) + name;
  const plural = word === name ? pluralize(name) : word;

  let show: Route<ControllerClass> | undefined;
  const resource: RoutedResource<ControllerClass> = {
    name,
    alias: singleton ? undefined : aliasOf(word, options.as !== undefined, controller),
    singleton,
    shallow,
    parent,
    peers: shallow ? peersOn(router, memberRoute) : [],
    checkParents: parent && modelAt(parent) && !restfulStatics(controller) ? findParents : undefined,
    namespace,
    memberRoute,
    listRoute: stem + (singleton ? name : plural === name ? `${name}_index` : plural),
    newRoute: `new_${stem}${name}`,
    get show() {
      show ??= routeTo(controller, 'show', resource, true);
      return show;
    },
  };
  resource.peers.push(resource);
  aliasParameter(router, resource);
  declareRoutes(router, controller, resource, [listPath, singleton ? memberBase : `${memberBase}/:id`], options);
  const parentPath = singleton ? memberBase : `${memberBase}/:${name}_id`;
  return new Nest({ router, resource, path: parentPath, prefix, shallow: wantsShallow });
}

function checkNesting(where: string, { resource, path }: Outer, controller: ControllerClass): void {
  if (restfulStatics(controller) && !modelAt(resource)) {
    const expected = 'a restful() controller, which can find and check the parent';
    throw invalidOption(where, 'parent', resource.show.controller, expected);
  }
  const parameters = path.match(/:\w+/g) ?? [];
  if (new Set(parameters).size < parameters.length)
    throw invalidOption(where, 'parent', path, 'parents with different names; rename one with `as`');
}

function peersOn(router: RouterLike, memberRoute: string): RoutedResource<ControllerClass>[] {
  const resources = router.stack.flatMap((layer) => routeOf(layer)?.resource ?? []);
  return resources.find((resource) => resource.memberRoute === memberRoute)?.peers ?? [];
}

function declareRoutes(
  router: Registrar,
  controller: ControllerClass,
  resource: RoutedResource<ControllerClass>,
  [list, one]: [string, string],
  options: ResourcesOptions,
): void {
  const { listRoute, memberRoute, newRoute, singleton } = resource;
  coverExtensions(router);
  const add = (action: string, methods: Verb[], path: string, name: string, member: boolean): void => {
    if (standard.includes(action) && !selects(options, action)) return;
    // An id takes in the extension by itself.
    const full = path.endsWith(':id') ? path : path + optionalExtension(router);
    router.register(full, methods, middlewareFor(routeTo(controller, action, resource, member)), { name });
    declareAlias(router, resource, full, name);
  };
  if (!singleton) add('index', ['get'], list, listRoute, false);
  add('create', ['post'], list, listRoute, false);
  add('new', ['get'], `${list}/new`, newRoute, false);
  for (const [action, verb] of Object.entries(options.collection ?? {})) {
    add(action, [verb].flat(), `${list}/${snakeCase(action)}`, `${snakeCase(action)}_${listRoute}`, false);
  }
  add('show', ['get'], one, memberRoute, true);
  add('edit', ['get'], `${one}/edit`, `edit_${memberRoute}`, true);
  add('update', ['patch', 'put'], one, memberRoute, true);
  add('destroy', ['delete'], one, memberRoute, true);
  for (const [action, verb] of Object.entries(options.member ?? {})) {
    add(action, [verb].flat(), `${one}/${snakeCase(action)}`, `${snakeCase(action)}_${memberRoute}`, true);
  }
}
