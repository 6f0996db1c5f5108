import type { Query } from './query.js';

/** One of the things that a relation can be asked. */
export type Read<V> = (query: Query) => V | Promise<V>;

/** A relation's answer to one read, kept until the next write. Most relations are asked one thing, so they form a list. */
export class Answer {
  readonly #read: Read<unknown>;
  readonly #version: number;
  readonly #earlier: Answer | undefined;
  /** No promise once it is there. A failure is not kept. */
  value: unknown;

  constructor(read: Read<unknown>, query: Query, earlier: Answer | undefined) {
    this.#read = read;
    this.#version = query.gateway.version;
    this.#earlier = earlier && earlier.#version === this.#version ? earlier : undefined;
    this.value = read(query);
    if (this.value instanceof Promise) this.value.then(this.#keep.bind(this), this.#keep.bind(this, undefined));
  }

  #keep(value: unknown): void {
    this.value = value;
  }

  /** The answer to a read, if it is there or on its way. */
  find(read: Read<unknown>, query: Query): unknown {
    if (this.#version !== query.gateway.version) return undefined;
    return this.#read === read ? this.value : this.#earlier?.find(read, query);
  }
}
