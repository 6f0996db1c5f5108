/**
 * Every template, block and macro becomes a generator that yields a promise when it meets one. `Run#start` drives
 * it, so code that meets none finishes synchronously. `out` is the text so far, `at` the index of the current place,
 * and `v` holds a value for the length of one test.
 */
export function routine(parameters: string, body: string): string {
  return `function* (${parameters}) {
let out = '', at = 0, v;
try {
${body}return out;
} catch (error) { throw failure(error, places[at]); }
}`;
}

/** Code for the settled value of `code`. */
export function settled(code: string): string {
  return `(isThenable(v = ${code}) ? yield v : v)`;
}

/** Code that prints `code`, which gives HTML or a promise of it. */
export function append(code: string): string {
  return `out += typeof (v = ${code}) === 'string' ? v : yield v;\n`;
}
