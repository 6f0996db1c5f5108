import { type Place, TemplateError } from '../template-error.js';
import type { Coroutine, Html, Run } from './run.js';

/** What a body gives: its text, or the coroutine that is to render it. */
export type Begun = string | Coroutine;

export const finish = (begun: Begun, run: Run): Html => (typeof begun === 'string' ? begun : run.start(begun));

/** The rest of a plain body, which has met a promise. */
export function* resumeLater(
  pending: PromiseLike<unknown>,
  place: Place,
  resume: (value: unknown) => Begun,
): Coroutine {
  let value: unknown;
  try {
    value = yield pending;
  } catch (error) {
    throw TemplateError.at(error, place);
  }
  const rest = resume(value);
  return typeof rest === 'string' ? rest : yield* rest;
}
