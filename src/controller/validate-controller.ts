import { reservedOnCtx } from '../context/ctx-resolver.js';
import { exposureOf } from '../context/exposure.js';
import { RequestBound } from '../context/request-bound.js';
import { ViewContext } from '../context/view-context.js';
import { type ClassKind, warnOfIgnored } from '../declarations/ignored.js';
import { addedMembers, descendsFrom, lineageOf } from '../declarations/inheritance.js';
import { Decorator } from '../decorators/decorator.js';
import { misplacedDeclaration } from '../errors/context.js';
import { notAnAction, reservedName, takesArguments } from '../errors/controllers.js';
import { Model } from '../records/model.js';
import { Controller, type ControllerClass } from './controller.js';
import { isStandIn } from './dry-run.js';
import { Hook } from './hooks.js';

/** The members of Controller that no method, getter or field may override. */
const reservedMembers = new Set(['koa', 'params', 'page', 'h']);

/** Those that no field may hide. The rest are conveniences, which the framework itself never reads. */
const reservedFields = new Set([...reservedMembers, 'db', 'view', 'render', 'redirect', 'respondWith', 'pageName']);

/** As instance fields they would do nothing, without a word. The other statics have names that data may have too. */
const staticOnly = new Set(['integrations', 'viewContext', 'responders', 'listActions', 'itemActions']);

const isExposure = (value: unknown): boolean => !isStandIn(value) && exposureOf(value) !== undefined;

/** Key of a static set of the names that `restful()` adds, and that are steps and not actions. */
export const stepNames: unique symbol = Symbol('steps');

/** A controller's class and its parents, as far as the application wrote them: the base that `restful()` makes is ours. */
export const customClassesOf = (controller: ControllerClass): ControllerClass[] =>
  lineageOf(controller).filter((Class) => Class.prototype instanceof Controller && !Object.hasOwn(Class, stepNames));

export const kindOfController = (Class: object): ClassKind => (stepNames in Class ? 'restful' : 'controller');

export function checkController(controller: object): void {
  const Class = controller.constructor as ControllerClass & { model?: unknown };
  const owner = Class.name;
  for (const [name, value] of Object.entries(controller)) {
    if (reservedFields.has(name) || (reservedOnCtx.has(name) && isExposure(value))) throw reservedName(owner, name);
    if (staticOnly.has(name) && !isExposure(value)) throw misplacedDeclaration(`${owner}.${name}`, 'a static field');
  }
  for (const name of addedMembers(controller, Controller)) {
    if (reservedMembers.has(name)) throw reservedName(owner, name);
  }
  for (const holder of customClassesOf(Class)) refuseHooks(holder, owner);
  warnOfIgnored(kindOfController(Class), Class);
  if (descendsFrom(Class.model, Model)) warnOfIgnored('model', Class.model as typeof Model);
  for (const value of Object.values(controller).filter(isExposure)) {
    const decorate = exposureOf(value)?.options.decorate;
    if (descendsFrom(decorate, Decorator)) warnOfIgnored('decorator', decorate as typeof Decorator);
  }
}

export function checkView(view: object): void {
  const owner = view.constructor.name;
  for (const name of [...Object.keys(view), ...addedMembers(view, ViewContext)]) {
    if (reservedOnCtx.has(name)) throw reservedName(owner, name);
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
  const refusal = whyNoAction(controller, action);
  if (refusal) throw notAnAction(controller.constructor.name, action, refusal);
  const method: (() => unknown) | undefined = Reflect.get(controller, action);
  if (method?.length) throw takesArguments(`The action ${controller.constructor.name}.${action}`);
  return method;
}

function whyNoAction(controller: object, action: string): string | undefined {
  if (reservedFields.has(action) || action in Object.prototype) return 'a member of Controller';
  if (action.startsWith('_')) return 'private by its name';
  let holder: object | null = controller;
  while (holder && !Object.hasOwn(holder, action)) holder = Object.getPrototypeOf(holder);
  if (!holder) return undefined;
  const isStep = Reflect.get(holder.constructor, stepNames)?.has(action);
  if (isStep || holder === Controller.prototype || holder === RequestBound.prototype) return 'a member of Controller';
  const value = Object.getOwnPropertyDescriptor(holder, action)?.value;
  if (isExposure(value)) return 'an exposure';
  if (value instanceof Hook) return 'a hook';
  return typeof value === 'function' ? undefined : 'not a method';
}
