const outcome = Symbol('outcome');

type Settled<T> = Promise<T> & { [outcome]?: T };

/** A promise for code, from which a template can take the value without waiting. */
export function settled<T>(value: T): Promise<T> {
  const promise: Settled<T> = Promise.resolve(value);
  promise[outcome] = value;
  return promise;
}

export function unwrapSettled(value: unknown): unknown {
  return value instanceof Promise && outcome in value ? value[outcome] : value;
}
