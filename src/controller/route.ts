import type { Endpoint } from '../context/exchange.js';
import type { PageType } from '../context/page.js';
import { ViewContext } from '../context/view-context.js';
import { checkOptions, invalidOption, type OptionRule, rules } from '../errors/options.js';
import { singularize, snakeCase } from '../naming/inflect.js';
import { Controller, type ControllerClass } from './controller.js';

/** All that depends only on a controller class and one of its actions. */
export interface Route extends Endpoint {
  readonly controller: ControllerClass;
  /** Where the controller's templates are, such as `admin/posts`. */
  readonly folder: string;
}

export function descendsFrom(Class: unknown, Base: abstract new (...args: never[]) => unknown): boolean {
  return typeof Class === 'function' && (Class === Base || Class.prototype instanceof Base);
}

const staticRules: Record<string, OptionRule> = {
  viewContext: [(value) => descendsFrom(value, ViewContext), 'a subclass of ViewContext'],
  namespace: rules.string,
  controllerName: rules.string,
  resourceName: rules.string,
  listActions: rules.names,
  itemActions: rules.names,
};

export function routeTo(controller: ControllerClass, action: string): Route {
  if (!descendsFrom(controller, Controller)) {
    throw invalidOption('action()', 'controller', controller, 'a subclass of Controller');
  }
  if (typeof action !== 'string' || action === '') {
    throw invalidOption(`action(${controller.name})`, 'action', action, "an action's name");
  }
  const statics = Object.keys(staticRules).map((name) => [name, Reflect.get(controller, name)]);
  checkOptions(controller.name, Object.fromEntries(statics), staticRules);

  const controllerName = controller.controllerName ?? conventionalName(controller);
  return {
    controller,
    action,
    controllerName,
    resourceName: controller.resourceName ?? singularize(controllerName),
    type: typeOf(controller, action),
    viewContext: controller.viewContext ?? ViewContext,
    folder: controller.namespace ? `${controller.namespace}/${controllerName}` : controllerName,
  };
}

/** A class that a mixin returns has no name, and takes its parent's. */
function conventionalName(controller: ControllerClass): string {
  if (controller === Controller) {
    throw invalidOption('action()', 'controller', controller, 'a named subclass, or one with a static controllerName');
  }
  return snakeCase(controller.name.replace(/Controller$/, '')) || conventionalName(Object.getPrototypeOf(controller));
}

/** The nearest class that lists the action decides. */
function typeOf(controller: ControllerClass, action: string): PageType {
  for (let Class = controller; Class.listActions; Class = Object.getPrototypeOf(Class)) {
    if (Object.hasOwn(Class, 'listActions') && Class.listActions.includes(action)) return 'list';
    if (Object.hasOwn(Class, 'itemActions') && Class.itemActions.includes(action)) return 'item';
  }
  return null;
}
