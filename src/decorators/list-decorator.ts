import { Model } from '../records/model.js';
import { isLazyList, items, type LazyList, whenReady } from '../templates/protocol.js';
import { Decorator } from './decorator.js';
import type { Surroundings } from './types.js';
import { wrappingOf } from './wrapping.js';

interface ListSurroundings extends Surroundings {
  /** Decorates one of the list's items. */
  each?: (item: unknown) => unknown;
}

/**
 * Presents a list as a whole. Name a subclass as `static list` of the items' decorator. A relation stays lazy under
 * it, and keeps its scopes, pages and finders, whose records come out decorated.
 */
export class ListDecorator<Item = object, List extends object = object>
  extends Decorator<List>
  implements LazyList<Item>
{
  readonly #each: (item: unknown) => unknown;
  #source: readonly unknown[] | undefined;
  #decorated: readonly Item[] = [];

  constructor(list: List, surroundings: ListSurroundings = {}) {
    super(list, surroundings);
    const each = surroundings.each ?? ((item) => item);
    this.#each = each;
    const wrapping = this[wrappingOf];
    if (Array.isArray(list)) {
      wrapping.delegate = this.#wrap(list);
      return;
    }
    const lift = (result: unknown): unknown => {
      if (isLazyList(result)) return new (new.target as typeof ListDecorator)(result, surroundings);
      if (Array.isArray(result)) return result.map(lift);
      return result instanceof Model || result instanceof Decorator ? each(result) : result;
    };
    wrapping.lift = lift;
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
    return whenReady(isLazyList(list) ? list[items]() : (list as unknown[]), (loaded) => this.#wrap(loaded));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    const list: object = this.object;
    if (!(Symbol.asyncIterator in list)) return yield* await this[items]();
    for await (const item of list as AsyncIterable<unknown>) yield this.#each(item) as Item;
  }

  get [Symbol.iterator](): (() => Iterator<Item>) | undefined {
    return Array.isArray(this.object) ? () => this.#decorated.values() : undefined;
  }

  /** A relation gives another array after a write. */
  #wrap(source: readonly unknown[]): readonly Item[] {
    if (source !== this.#source) this.#decorated = source.map((item) => this.#each(item) as Item);
    this.#source = source;
    return this.#decorated;
  }
}
