/** An array or a plain object that is being filled. */
export type Holder = Record<string | number, unknown>;

/** Counts the values that one result still waits for. Each is put in its place as it comes, with no promise per row. */
export class LateValues {
  #waiting = 0;
  #resolve: (() => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;
  #failure: { readonly error: unknown } | undefined;
  readonly #fail = this.fail.bind(this);

  /** `place` may add more, and must not throw. */
  add(promise: PromiseLike<unknown>, place: (value: unknown) => void): void {
    this.#waiting++;
    Promise.resolve(promise).then(this.#arrived.bind(this, place), this.#fail);
  }

  /** The first failure is the result's. Writing goes on, or promises further on would have no one to hear of theirs. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    this.#reject?.(error);
  }

  /** The result, once all its values are in place. It is a promise only if one is not. */
  complete<T>(result: () => T): T | Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure.error);
    if (this.#waiting === 0) return result();
    return new Promise<void>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    }).then(result);
  }

  #arrived(place: (value: unknown) => void, value: unknown): void {
    place(value);
    if (--this.#waiting === 0) this.#resolve?.();
  }
}
