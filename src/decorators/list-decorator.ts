import { sourceOf } from '../sources/reflection.js';
import { isLazyList, isThenable, items, type LazyList, whenReady } from '../templates/protocol.js';
import { Decorator, type DecoratorClass, handlerClass } from './decorator.js';
import { type DecoratorOptions, handlerOf } from './decorator-options.js';
import type { DelegationPolicy } from './policy.js';
import { DecoratorProxyHandler } from './proxy-handler.js';

/** How a list's items are decorated. */
export interface ItemDecoration {
  readonly each: (item: unknown) => unknown;
  /** Their decorator, where it is known without looking at an item. */
  readonly Class: DecoratorClass | undefined;
  /** The same with those beneath it, the innermost first. */
  readonly classes: readonly DecoratorClass[] | undefined;
}

/** Key under which a list decorator is told that. */
export const itemDecoration: unique symbol = Symbol('item decoration');

interface ListDecoratorOptions extends DecoratorOptions {
  /** @internal */
  [itemDecoration]?: ItemDecoration;
}

/** A class, as is all that is kept for long: V8 may put a literal's objects straight into the old generation. */
export class ListOptions implements ListDecoratorOptions, ItemDecoration {
  readonly h: DecoratorOptions['h'];
  readonly context: DecoratorOptions['context'];
  readonly [itemDecoration]: ItemDecoration = this;
  readonly each: ItemDecoration['each'];
  readonly Class: ItemDecoration['Class'];
  readonly classes: ItemDecoration['classes'];

  constructor(
    h: DecoratorOptions['h'],
    context: DecoratorOptions['context'],
    { each, Class, classes }: ItemDecoration,
  ) {
    this.h = h;
    this.context = context;
    this.each = each;
    this.Class = Class;
    this.classes = classes;
  }
}

const undecorated: ItemDecoration = { each: (item) => item, Class: undefined, classes: [] };

/** A list decorator's handler, which holds the decorated items. */
class ListProxyHandler extends DecoratorProxyHandler implements LazyList {
  readonly #options: ListDecoratorOptions;
  #source: readonly unknown[] | undefined;
  #decorated: readonly unknown[] | undefined;

  constructor(target: object, list: object, options: ListDecoratorOptions, policy: DelegationPolicy) {
    super(target, list, options, policy);
    this.#options = options;
    if (Array.isArray(list)) this.#decorate(list);
  }

  get decoration(): ItemDecoration {
    return this.#options[itemDecoration] ?? undecorated;
  }

  override get delegate(): object {
    return Array.isArray(this.object) ? (this.#decorated as object) : this.object;
  }

  [items](): readonly unknown[] | Promise<readonly unknown[]> {
    const { object: list } = this;
    const loaded = isLazyList(list) ? list[items]() : (list as unknown[]);
    return isThenable(loaded) ? Promise.resolve(loaded).then(this.#decorate.bind(this)) : this.#decorate(loaded);
  }

  /** A relation gives another array after a write. */
  #decorate(source: readonly unknown[]): readonly unknown[] {
    if (source !== this.#source) this.#decorated = source.map(this.decoration.each);
    this.#source = source;
    return this.#decorated as readonly unknown[];
  }

  protected override forTemplate(result: object, name: string, optional: boolean | undefined): unknown {
    return Array.isArray(this.object) ? super.forTemplate(result, name, optional) : this.#whenReady(result);
  }

  protected override forCode(result: unknown, _name: string, called: boolean): unknown {
    return called && !Array.isArray(this.object) ? this.#whenReady(result) : result;
  }

  #whenReady(result: unknown): unknown {
    return whenReady(result, this.#wrap.bind(this));
  }

  /** What a relation's scopes, pages and finders give comes out decorated. */
  #wrap(result: unknown): unknown {
    if (isLazyList(result)) return new (this.target.constructor as typeof ListDecorator)(result, this.#options);
    if (Array.isArray(result)) return result.map(this.#wrap, this);
    return sourceOf(Object(result)) ? this.decoration.each(result) : result;
  }
}

/**
 * Presents a list as a whole. Name a subclass as `static list` of the items' decorator. A relation stays lazy under
 * it, and keeps its scopes, pages and finders, whose records come out decorated.
 */
export class ListDecorator<Item = object, List extends object = object>
  extends Decorator<List>
  implements LazyList<Item>
{
  /** @internal */
  static override readonly [handlerClass] = ListProxyHandler;

  constructor(list: List, options: ListDecoratorOptions = {}) {
    super(list, options);
  }

  /** The items, decorated. */
  async load(): Promise<Item[]> {
    return [...(await this[items]())];
  }

  override toJSON(): unknown {
    return this[items]();
  }

  [items](): readonly Item[] | Promise<readonly Item[]> {
    return (this[handlerOf] as ListProxyHandler)[items]() as readonly Item[] | Promise<readonly Item[]>;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    const list: object = this.object;
    if (!(Symbol.asyncIterator in list)) return yield* await this[items]();
    const { each } = itemsOf(this);
    for await (const item of list as AsyncIterable<unknown>) yield each(item) as Item;
  }

  get [Symbol.iterator](): (() => Iterator<Item>) | undefined {
    return Array.isArray(this.object) ? () => (this[handlerOf].delegate as Item[]).values() : undefined;
  }
}

export const itemsOf = (list: ListDecorator<unknown>): ItemDecoration =>
  (list[handlerOf] as ListProxyHandler).decoration;
