import { warnOfBareAssociation } from '../errors/decorators.js';
import { isLazyList, isThenable } from '../templates/protocol.js';
import { type DecorationScope, decorationScopeOf } from './decoration-scope.js';
import type { DecoratorClass } from './decorator.js';
import { type DecoratorOptions, handlerOf } from './decorator-options.js';
import { createDecoration, type ListedDecoration } from './nested.js';

/** The decorator that delegates. */
interface Owner extends DecoratorOptions {
  readonly decorator: object;
}

/** What a delegated member gives. With `defaults: 2`, its records get their own listed decorators. */
export function delegatedResult(result: object, name: string, owner: Owner, quiet = false): unknown {
  const scope = decorationScopeOf(owner.h);
  if (!scope || scope.decorators.isEmpty || result instanceof Date) return result;
  if (scope.application.defaults === 2) return withOwnDecorators(result, owner, scope);
  if (!quiet) warnIfListed(result, name, owner, scope);
  return result;
}

function warnIfListed(result: object, name: string, owner: Owner, scope: DecorationScope): void {
  const warn = (value: unknown): void => {
    const Class = listedFor(Array.isArray(value) ? value[0] : value, scope);
    if (Class) warnOfBareAssociation(owner.decorator.constructor.name, name, Class.name);
  };
  if (result instanceof Promise) result.then(warn, () => {});
  else warn(result);
}

/** What a decorator passes on to those of its associations. A list's decorator keeps it, so it is no literal. */
class InheritedOptions implements DecoratorOptions {
  readonly h: DecoratorOptions['h'];
  readonly context: DecoratorOptions['context'];

  constructor({ h, context }: Owner) {
    this.h = h;
    this.context = context;
  }
}

function withOwnDecorators(value: unknown, owner: Owner, scope: DecorationScope): unknown {
  if (isThenable(value) || Array.isArray(value)) return withOwnDecoratorsInside(value, owner, scope);
  const Class = listedFor(value, scope);
  return Class ? decorationFor(owner).ofListed(value as object, Class) : value;
}

const decorationKey = Symbol('decoration');

/** Most decorators have no context, and so can share one with all others of their request. */
function decorationFor(owner: Owner): ListedDecoration {
  if (owner.context) return createDecoration(new InheritedOptions(owner));
  const h = owner.h as { [decorationKey]?: ListedDecoration };
  h[decorationKey] ??= createDecoration(new InheritedOptions(owner));
  return h[decorationKey];
}

function withOwnDecoratorsInside(
  value: PromiseLike<unknown> | unknown[],
  owner: Owner,
  scope: DecorationScope,
): unknown {
  if (!Array.isArray(value)) return Promise.resolve(value).then((settled) => withOwnDecorators(settled, owner, scope));
  return value.some((item) => listedFor(item, scope))
    ? value.map((item) => withOwnDecorators(item, owner, scope))
    : value;
}

/** The listed decorator of a bare record, or of a bare relation's records. */
function listedFor(value: unknown, { decorators }: DecorationScope): DecoratorClass | undefined {
  if (typeof value !== 'object' || value === null || handlerOf in value) return undefined;
  // A JSON column holds what users sent, so its `modelName` must choose nothing.
  if ((Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype) return undefined;
  const sample = isLazyList(value) ? (value as { model?: { prototype: object } }).model?.prototype : value;
  return sample && decorators.conventional(sample);
}
