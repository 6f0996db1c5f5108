import { isThenable } from '../protocol.js';

type Callback = (error: unknown, value?: unknown) => void;

/** The value that Node-style code calls back with: a promise, unless the callback came at once. */
export function fromCallback(begin: (done: Callback) => unknown): unknown {
  let outcome: { error: unknown; value: unknown } | undefined;
  let notify: Callback | undefined;
  const done: Callback = (error, value) => {
    outcome ??= { error, value };
    notify?.(error, value);
  };
  const returned = begin(done);
  // An async function that throws would otherwise never call back.
  if (isThenable(returned)) returned.then(undefined, done);
  if (outcome?.error) throw outcome.error;
  if (outcome) return outcome.value;
  return new Promise((resolve, reject) => {
    notify = (error, value) => (error ? reject(error) : resolve(value));
  });
}
