/** An array or a plain object that is being filled. */
export type Holder = Record<string | number, unknown>;

/** Counts the values that one result still waits for. Each is put in its place as it comes, with no promise per row. */
export class LateValues {
  #waiting = 0;
  #resolve: (() => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;
  readonly #fail = this.#failed.bind(this);

  /** `place` may add more. */
  add(promise: PromiseLike<unknown>, place: (value: unknown) => void): void {
    this.#waiting++;
    Promise.resolve(promise).then(this.#arrived.bind(this, place), this.#fail);
  }

  /** The result, once all its values are in place. It is a promise only if one is not. */
  complete<T>(result: () => T): T | Promise<T> {
    if (this.#waiting === 0) return result();
    return new Promise<void>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    }).then(result);
  }

  #arrived(place: (value: unknown) => void, value: unknown): void {
    try {
      place(value);
      if (--this.#waiting === 0) this.#resolve?.();
    } catch (error) {
      this.#failed(error);
    }
  }

  #failed(error: unknown): void {
    this.#reject?.(error);
  }
}
