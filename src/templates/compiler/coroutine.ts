/**
 * Every template, block and macro becomes a generator that yields a promise when it meets one. `Run#start` drives
 * it, so code that meets none finishes synchronously. `out` is the text so far, `at` the index of the current place,
 * `plan` what is certain in the current region, and `v` holds a value for the length of one test.
 */
export function coroutine(parameters: string, body: string): string {
  return `function* (${parameters}) {
let out = '', at = 0, plan, v;
try {
${body}return out;
} catch (error) { throw failure(error, places[at]); }
}`;
}

/** Code that starts what `plan` is certain of, and gives the promise in `v`. */
export const prefetching = (plan: string): string => `prefetch(v, ${plan}, template, context, frame, itemName, item)`;

const wait = `yield ${prefetching('plan')}`;

/** Code for where the proxy that a variable last held is remembered. There is one `ctx`, for all partials. */
export const proxyMemoOf = (variable: string): string => (variable === 'ctx' ? 'context.run' : 'context');

/**
 * Code that puts a value into `v`, and tells whether it is a promise. The proxy that a `variable` last held is none. The
 * test is written out, so that V8 learns the shapes of each place. Without the comma, it would take all for one place.
 */
export function isPending(code: string, variable?: string): string {
  const isNew = variable === undefined ? '' : `v !== ${proxyMemoOf(variable)}.proxy && `;
  return `typeof (v = ${code}) === 'object' && v !== null && ${isNew}typeof (0, v).then === 'function'`;
}

/** Code for the settled value of `code`, which may read a `variable`. */
export const settled = (code: string, variable?: string): string => `(${isPending(code, variable)} ? ${wait} : v)`;

/** Code that prints `code`, which gives HTML or a promise of it. */
export function append(code: string): string {
  return `out += typeof (v = ${code}) === 'string' ? v : ${wait};\n`;
}
