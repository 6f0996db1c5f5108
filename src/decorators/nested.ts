import type { DecoratorClass } from './decorator.js';
import type { DecoratorOptions } from './decorator-options.js';

type Decorate = (value: unknown, options: DecoratorOptions) => unknown;

export interface ListedDecoration {
  ofListed(value: object, Class: DecoratorClass): unknown;
}

/** `decorate()`, for the modules that it is built from: decorating a list takes a subclass of Decorator. */
export let decorateNested: Decorate;

/** The same for `new Decoration()`. */
export let createDecoration: (options: DecoratorOptions) => ListedDecoration;

export function provideDecorate(decorate: Decorate, create: typeof createDecoration): void {
  decorateNested = decorate;
  createDecoration = create;
}
