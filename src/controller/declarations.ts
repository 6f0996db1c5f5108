import { exposureOf } from '../context/exposure.js';
import { ViewContext } from '../context/view-context.js';
import { misplacedDeclaration } from '../errors/context.js';
import { notAnAction, reservedName } from '../errors/controllers.js';
import { addedMembers } from '../naming/members.js';
import { Controller } from './controller.js';
import { Hook } from './hooks.js';
import { isStandIn } from './rehearsal.js';

/** Never on `ctx`, or there already. `then` and `toJSON` would be read by `await` and JSON. */
const reservedOnCtx = new Set(['controller', 'koa', 'db', 'params', 'page', 'h', 'constructor', 'then', 'toJSON']);

/** The members of Controller that a subclass may override. */
const overridable = new Set(['db', 'view', 'render', 'redirect', 'pageName']);

const isExposure = (value: unknown): boolean => !isStandIn(value) && exposureOf(value) !== undefined;

export function checkController(controller: object): void {
  const owner = controller.constructor.name;
  for (const [name, value] of Object.entries(controller)) {
    if (name in Controller.prototype || (reservedOnCtx.has(name) && isExposure(value))) throw reservedName(owner, name);
  }
  for (const name of addedMembers(controller, Controller)) {
    if (Object.hasOwn(Controller.prototype, name) && !overridable.has(name)) throw reservedName(owner, name);
  }
  for (let Class = controller.constructor; Class !== Controller; Class = Object.getPrototypeOf(Class)) {
    refuseHooks(Class, owner);
  }
}

export function checkView(view: object): void {
  const owner = view.constructor.name;
  for (const name of [...Object.keys(view), ...addedMembers(view, ViewContext)]) {
    if (reservedOnCtx.has(name) || Object.hasOwn(ViewContext.prototype, name)) throw reservedName(owner, name);
  }
  refuseHooks(view, owner);
}

function refuseHooks(holder: object, owner: string): void {
  const [name] = Object.entries(holder).find(([, value]) => value instanceof Hook) ?? [];
  if (name) throw misplacedDeclaration(`The hook ${owner}.${name}`, 'an instance field of a controller');
}

export function hasEagerExposure(owner: object, action: string): boolean {
  return Object.values(owner).some((value) => isExposure(value) && exposureOf(value)?.isEagerFor(action));
}

/** The method of an action, if it has one. Only a public method of the application's own can be that. */
export function actionMethod(controller: object, action: string): (() => unknown) | undefined {
  const refuse = (kind: string): never => {
    throw notAnAction(controller.constructor.name, action, kind);
  };
  if (action in Controller.prototype) refuse('a member of Controller');
  if (action.startsWith('_')) refuse('private by its name');
  let holder: object | null = controller;
  while (holder && !Object.hasOwn(holder, action)) holder = Object.getPrototypeOf(holder);
  if (!holder) return undefined;
  const value = Object.getOwnPropertyDescriptor(holder, action)?.value;
  if (isExposure(value)) refuse('an exposure');
  if (value instanceof Hook) refuse('a hook');
  return typeof value === 'function' ? value : refuse('not a method');
}
