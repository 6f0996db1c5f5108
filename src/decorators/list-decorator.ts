import { Model } from '../records/model.js';
import { isLazyList, items, type LazyList, whenReady } from '../templates/protocol.js';
import { Decorator, type DecoratorClass } from './decorator.js';
import type { Surroundings } from './types.js';
import { wrappingOf } from './wrapping.js';

/** How a list's items are decorated. */
export interface ItemDecoration {
  readonly each: (item: unknown) => unknown;
  /** Their decorator, where it is known without looking at an item. */
  readonly Class: DecoratorClass | undefined;
}

/** Key under which a list decorator is told that. */
export const itemDecoration: unique symbol = Symbol('item decoration');

interface ListSurroundings extends Surroundings {
  /** @internal */
  [itemDecoration]?: ItemDecoration;
}

const asTheyAre: ItemDecoration = { each: (item) => item, Class: undefined };

/** A list's decorated items. They are kept apart from the decorator, since fields on a proxy are slow. */
class Items implements ItemDecoration {
  readonly each: ItemDecoration['each'];
  readonly Class: ItemDecoration['Class'];
  #source: readonly unknown[] | undefined;
  #decorated: readonly unknown[] = [];

  constructor({ each, Class }: ItemDecoration) {
    this.each = each;
    this.Class = Class;
  }

  /** A relation gives another array after a write. */
  of(source: readonly unknown[]): readonly unknown[] {
    if (source !== this.#source) this.#decorated = source.map(this.each);
    this.#source = source;
    return this.#decorated;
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
  constructor(list: List, surroundings: ListSurroundings = {}) {
    super(list, surroundings);
    const wrapping = this[wrappingOf];
    const decorated = new Items(surroundings[itemDecoration] ?? asTheyAre);
    wrapping.items = decorated;
    const lift = (result: unknown): unknown => {
      if (isLazyList(result)) return new (new.target as typeof ListDecorator)(result, surroundings);
      if (Array.isArray(result)) return result.map(lift);
      return result instanceof Model ? decorated.each(result) : result;
    };
    if (Array.isArray(list)) wrapping.delegate = decorated.of(list);
    else wrapping.lift = lift;
  }

  /** The items, decorated. */
  async load(): Promise<Item[]> {
    return [...(await this[items]())];
  }

  override toJSON(): unknown {
    return this[items]();
  }

  [items](): readonly Item[] | Promise<readonly Item[]> {
    const list: object = this.object;
    return whenReady(
      isLazyList(list) ? list[items]() : (list as unknown[]),
      (loaded) => itemsOf(this).of(loaded) as readonly Item[],
    );
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    const list: object = this.object;
    if (!(Symbol.asyncIterator in list)) return yield* await this[items]();
    const { each } = itemsOf(this);
    for await (const item of list as AsyncIterable<unknown>) yield each(item) as Item;
  }

  get [Symbol.iterator](): (() => Iterator<Item>) | undefined {
    return Array.isArray(this.object) ? () => (this[wrappingOf].delegate as Item[]).values() : undefined;
  }
}

export const itemsOf = (list: ListDecorator<unknown>): Items => list[wrappingOf].items as Items;
