import type { Route, RoutedResource } from '../context/route.js';
import { ViewContext } from '../context/view-context.js';
import { declaredValues, descendsFrom, lineageOf } from '../declarations/inheritance.js';
import { mergeByName, type Selection, selectionRules, selects } from '../declarations/selection.js';
import { checkOptions, invalidOption, isNames, type OptionRule, rules } from '../errors/options.js';
import type { PageType } from '../responders/page.js';
import { type Responder, respondersRule } from '../responders/reply.js';
import { classNameOf } from '../text/class-names.js';
import { singularize, snakeCase } from '../text/inflection.js';
import { Controller, type ControllerClass } from './controller.js';
import { customClassesOf } from './validate-controller.js';

const isSelection = (value: unknown, more = {}): boolean => {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  checkOptions('A choice of actions', value, { ...selectionRules, ...more });
  return true;
};

const retriesRule: OptionRule = [(value) => Number.isInteger(value) && Number(value) >= 0, 'a whole number'];

const listOf = (accepts: (item: unknown) => boolean) => (value: unknown) =>
  Array.isArray(value) && value.every(accepts);

const staticRules: Record<string, OptionRule> = {
  viewContext: [(value) => descendsFrom(value, ViewContext), 'a subclass of ViewContext'],
  namespace: rules.string,
  controllerName: rules.string,
  resourceName: rules.string,
  listActions: rules.names,
  itemActions: rules.names,
  integrations: [
    listOf((item) => typeof item === 'object' && typeof Object(item).name === 'string'),
    'an array such as [mirrorState()]',
  ],
  formats: [
    listOf((item) => typeof item === 'string' || isSelection(item, { format: rules.string })),
    "an array such as ['html', 'json']",
  ],
  responders: respondersRule,
  blocks: [
    (value) =>
      rules.object[0](value) &&
      Object.values(value as object).every((byId) => rules.object[0](byId) && isNames(Object.values(byId))),
    "headers with ids and their blocks: { 'HX-Target': { posts: 'list' } }",
  ],
  csrf: [(value) => typeof value === 'boolean' || isSelection(value), 'true, false, or { only, except }'],
  transactions: [
    (value) => typeof value === 'boolean' || isSelection(value, { retries: retriesRule }),
    'true, false, or { only, except, retries }',
  ],
};

const isOn = (setting: boolean | Selection, action: string): boolean =>
  typeof setting === 'boolean' ? setting : selects(setting, action);

export function checkControllerClass(where: string, controller: ControllerClass): void {
  if (!descendsFrom(controller, Controller))
    throw invalidOption(where, 'controller', controller, 'a subclass of Controller');
  const statics = Object.keys(staticRules).map((name) => [name, Reflect.get(controller, name)]);
  checkOptions(controller.name, Object.fromEntries(statics), staticRules);
}

export function routeTo(
  controller: ControllerClass,
  action: string,
  resource?: RoutedResource<ControllerClass>,
  member?: boolean,
): Route<ControllerClass> {
  checkControllerClass('action()', controller);
  if (typeof action !== 'string' || action === '') {
    throw invalidOption(`action(${controller.name})`, 'action', action, "an action's name");
  }
  const controllerName = controller.controllerName ?? conventionalName(controller);
  const folder = controller.namespace ? `${controller.namespace}/${controllerName}` : controllerName;
  return {
    controller,
    action,
    resource,
    member,
    controllerName,
    resourceName: controller.resourceName ?? singularize(controllerName),
    type: typeOf(controller, action) ?? (resource ? (member ? 'item' : 'list') : null),
    viewContext: controller.viewContext ?? ViewContext,
    namespace: controller.namespace,
    folders: [...new Set([folder, ...inheritedFolders(controller)])],
    integrations: mergeByName(declaredValues<Route['integrations']>(controller, 'integrations')),
    responders: mergeByName(declaredValues<Responder[]>(controller, 'responders')),
    formats: controller.formats?.flatMap((one) =>
      typeof one === 'string' ? one : selects(one, action) ? one.format : [],
    ),
    checksCsrf: isOn(controller.csrf, action),
    transactional: isOn(controller.transactions, action),
  };
}

/** A class that a mixin returns has no name, and takes its parent's. */
function conventionalName(controller: ControllerClass): string {
  const name = lineageOf(controller)
    .filter((Class) => Class.prototype instanceof Controller)
    .map((Class) => snakeCase(classNameOf(Class).replace(/Controller$/, '')))
    .find(Boolean);
  if (!name)
    throw invalidOption('action()', 'controller', controller, 'a named subclass, or one with a static controllerName');
  return name;
}

/** Where templates are looked for after the controller's own folder: in those of the classes that it extends. */
function inheritedFolders(controller: ControllerClass): string[] {
  const parents = customClassesOf(controller).filter((Class) => Class !== controller);
  return parents.flatMap(({ namespace, controllerName, name: className }) => {
    const name = controllerName ?? snakeCase(className.replace(/Controller$/, ''));
    if (!name || !namespace) return name || [];
    // The base of an area, such as AdminController in the namespace `admin`, owns the area's folder.
    return namespace.split('/').at(-1) === name ? [`${namespace}/${name}`, namespace] : `${namespace}/${name}`;
  });
}

/** The nearest class that lists the action decides. */
function typeOf(controller: ControllerClass, action: string): PageType {
  for (const Class of lineageOf(controller)) {
    if (Object.hasOwn(Class, 'listActions') && Class.listActions.includes(action)) return 'list';
    if (Object.hasOwn(Class, 'itemActions') && Class.itemActions.includes(action)) return 'item';
  }
  return null;
}
