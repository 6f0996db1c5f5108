import { descendsFrom } from '../declarations/inheritance.js';
import { asyncChooser, noDecorator, noHelpers, notADecorator } from '../errors/decorators.js';
import { checkOptions, type OptionRule, rules } from '../errors/options.js';
import { Model, Relation } from '../records/index.js';
import { LazyCollection } from '../sources/lazy-collection.js';
import { isLazyList, isThenable } from '../templates/protocol.js';
import { holdFailure } from '../templates/runtime/run.js';
import { type DecorationScope, decorationScopeOf } from './decoration-scope.js';
import { Decorator, type DecoratorClass, isDecorator, undecorate } from './decorator.js';
import { handlerOf } from './decorator-options.js';
import { itemDecoration, itemsOf, ListDecorator, ListOptions } from './list-decorator.js';
import { provideDecorate } from './nested.js';
import type { Decorated, DecorateOptions, DecoratorChoice } from './types.js';

export const isChoice = (value: unknown): boolean => typeof value === 'function' || typeof value === 'string';

const optionRules: Record<keyof DecorateOptions, OptionRule> = {
  with: [isChoice, 'a decorator class, its name, or a function that gives either'],
  h: rules.object,
  context: rules.object,
};

/** Decorates a record, each record of a list or a relation, or what a promise gives. Null stays null. */
export function decorate<Value, Choice extends DecoratorChoice = never>(
  value: Value,
  options: DecorateOptions<Choice> = {},
): Decorated<Value, Choice> {
  checkOptions('decorate()', options, optionRules);
  return new Decoration(options).of(value) as Decorated<Value, Choice>;
}

provideDecorate(decorate, (options) => new Decoration(options));

export interface DecorationOptions extends DecorateOptions {
  /** Leaves alone what this decorator wraps already. */
  once?: boolean;
  /** With this, a value that has no decorator passes bare. It hears of one that was named and is not there. */
  onMissing?: (name: string) => void;
}

const isUnder = (Class: DecoratorClass, value: object): boolean =>
  isDecorator(value) && (isUnder(Class, value[handlerOf].object) || value instanceof Class);

/** A class, or a function with methods on its prototype. */
function isConstructor(value: object): boolean {
  const prototype = Object.getOwnPropertyDescriptor(value, 'prototype');
  return prototype?.value !== undefined && (!prototype.writable || Object.keys(prototype.value).length > 0);
}

/** One way of decorating, applied to a value and all its items. */
export class Decoration {
  readonly #options: DecorationOptions;
  readonly #scope: DecorationScope | undefined;
  /** By the items' decorator. Each row of a page may have a list of its own. */
  #listOptions: Map<DecoratorClass | undefined, ListOptions> | undefined;

  constructor(options: DecorationOptions) {
    this.#options = options;
    this.#scope = decorationScopeOf(options.h);
  }

  of(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (isThenable(value)) return Promise.resolve(value).then(this.of.bind(this));
    if (isDecorator(value) && this.#options.with === undefined) return value;
    if (Array.isArray(value) || isLazyList(value)) return this.#list(value, this.itemClassOf(value));
    return this.#one(value);
  }

  /** The same for a bare record or relation, whose listed decorator is known. */
  ofListed(value: object, Class: DecoratorClass): unknown {
    // A record may choose a decorator itself.
    if (value instanceof Model && !('decorator' in value)) return new Class(value, this.#options);
    return value instanceof Relation ? this.#list(value, Class) : this.of(value);
  }

  #one(value: object): unknown {
    const Class = this.#classFor(value);
    if (!Class || (this.#options.once && isUnder(Class, value))) return value;
    return new Class(value, this.#options);
  }

  /** The decorator of a list's items, as far as the choice, a relation's model or an array's first item tells it. */
  itemClassOf(list: object): DecoratorClass | undefined {
    const choice = this.#options.with;
    if (typeof choice === 'string' || descendsFrom(choice, Decorator)) return this.#resolve(choice);
    if (choice) return undefined;
    if (list instanceof ListDecorator) return itemsOf(list).Class;
    if (list instanceof LazyCollection) return this.#scope?.decorators.named(list.source.modelName);
    const sample: unknown = Array.isArray(list)
      ? list[0]
      : (list as { model?: { prototype: object } }).model?.prototype;
    return typeof sample === 'object' && sample ? this.#scope?.decorators.conventional(sample) : undefined;
  }

  #list(list: object, Class: DecoratorClass | undefined): unknown {
    const own = (Class as { list?: typeof ListDecorator } | undefined)?.list;
    if (list instanceof ListDecorator) return this.#stacked(list, Class, own);
    const options = this.#optionsFor(Class);
    if (own || !Array.isArray(list)) return new (own ?? ListDecorator)(undecorate(list), options);
    const shown = list.map(options[itemDecoration].each);
    // An array with nothing to decorate stays itself, with any properties that it has.
    return this.#options.onMissing && shown.every((item, index) => item === list[index]) ? list : shown;
  }

  /** The items' decorators stack. A list keeps one decorator, which lies on the bare list. */
  #stacked(earlier: ListDecorator, Class: DecoratorClass | undefined, own: typeof ListDecorator | undefined): unknown {
    const { each: first, classes: beneath } = itemsOf(earlier);
    const second = this.#optionsFor(Class)[itemDecoration].each;
    const { h = earlier[handlerOf].h, context = earlier[handlerOf].context } = this.#options;
    const decoration = {
      each: (item: unknown) => second(first(item)),
      Class,
      classes: Class && beneath && [...beneath, Class],
    };
    const List = own ?? (earlier.constructor as typeof ListDecorator);
    return new List(undecorate(earlier) as object, new ListOptions(h, context, decoration));
  }

  #optionsFor(Class: DecoratorClass | undefined): ListOptions {
    this.#listOptions ??= new Map();
    let options = this.#listOptions.get(Class);
    if (!options) {
      const { h, context } = this.#options;
      const each = this.#item.bind(this, this.#options.with === undefined ? undefined : Class);
      options = new ListOptions(h, context, { each, Class, classes: Class && [Class] });
      this.#listOptions.set(Class, options);
    }
    return options;
  }

  /** A model's record needs none of the questions that `of` asks. */
  #item(Chosen: DecoratorClass | undefined, item: unknown): unknown {
    if (!(item instanceof Model)) return this.of(item);
    return Chosen ? new Chosen(item, this.#options) : this.#one(item);
  }

  #classFor(value: object): DecoratorClass | undefined {
    const { with: choice, onMissing } = this.#options;
    if (typeof choice === 'string' || descendsFrom(choice, Decorator)) return this.#resolve(choice);
    const picked = this.#pick(value);
    if (isThenable(picked)) {
      holdFailure(picked);
      throw asyncChooser();
    }
    if (picked !== undefined && picked !== null) return this.#resolve(picked);
    const found = this.#registry().conventional(value);
    if (found || onMissing) return found;
    const model = value.constructor?.name;
    throw noDecorator(model && model !== 'Object' ? `${model}Decorator` : undefined, this.#registry().names);
  }

  /** What the function that was given as the choice, or else the record's own `decorator()`, makes of a record. */
  #pick(value: object): unknown {
    const choice = this.#options.with as ((record: object) => unknown) | undefined;
    if (choice) return isConstructor(choice) ? choice : choice(value);
    const { decorator } = value as { decorator?: unknown };
    if (typeof decorator !== 'function') return undefined;
    this.#scope?.observer?.readsController(`${value.constructor.name}'s decorator()`);
    return decorator.call(value, this.#scope?.controller);
  }

  #resolve(choice: unknown): DecoratorClass | undefined {
    if (typeof choice !== 'string') {
      if (!descendsFrom(choice, Decorator)) throw notADecorator(choice);
      return this.#scope?.decorators.current(choice as DecoratorClass) ?? (choice as DecoratorClass);
    }
    const found = this.#registry().named(choice);
    if (found) return found;
    if (!this.#options.onMissing) throw noDecorator(choice, this.#registry().names);
    this.#options.onMissing(choice);
    return undefined;
  }

  #registry() {
    if (!this.#scope) throw noHelpers('Finding a decorator by name');
    return this.#scope.decorators;
  }
}
