import type { Place } from '../diagnostics/trace.js';
import { ExposerError } from '../errors/exposer-error.js';
import { templateFailed } from '../errors/templates.js';

export type { Place };

const shownPlaces = 12;

const describe = ({ template, line, column }: Place): string => `${template}:${line}:${column}`;

/** A failure while a template was compiled or rendered. `cause` is what was thrown; its `status` carries over. */
export class TemplateError extends ExposerError implements Place {
  override name = 'TemplateError';
  readonly template: string;
  readonly line: number;
  readonly column: number;
  /** The includes, partials, layouts, blocks and macro calls that led here, innermost first. */
  readonly chain: Place[] = [];

  /** @internal */
  constructor(cause: unknown, place: Place) {
    const { code, problem, fix } = cause instanceof ExposerError ? cause : templateFailed(cause);
    super(code, `${describe(place)}: ${problem}`, fix, { cause });
    this.template = place.template;
    this.line = place.line;
    this.column = place.column;
    const { status, statusCode } = Object(cause);
    if (typeof (status ?? statusCode) === 'number') this.status = status ?? statusCode;
    this.#word();
  }

  /** @internal Gives anything thrown at `place` its place, or one more link in its chain. */
  static at(thrown: unknown, place: Place): TemplateError {
    if (!(thrown instanceof TemplateError)) return new TemplateError(thrown, place);
    thrown.chain.push(place);
    if (thrown.chain.length <= shownPlaces) thrown.#word();
    return thrown;
  }

  #word(): void {
    const from = [...new Set(this.chain.map(describe))].map((place) => `\n  from ${place}`).join('');
    this.message = `${this.code}: ${this.problem}\n${this.fix}${from}`;
    // The frames of generated code would tell a reader nothing; the cause keeps the stack that matters.
    this.stack = `${this.name}: ${this.message}`;
  }
}

/** The stack that an error had before it was given places: an application may throw one error object many times. */
const bareStacks = new WeakMap<Error, string | undefined>();

/**
 * Turns a TemplateError back into the application's own error, so that `instanceof`, `status` and `expose` work
 * further up. The places go into its stack and not its message, which Koa may send to the client.
 */
export function originalError(thrown: unknown): unknown {
  if (!(thrown instanceof TemplateError) || !(thrown.cause instanceof Error)) return thrown;
  const { cause, template, line, column, chain } = thrown;
  if (cause instanceof ExposerError && !cause.expose) return thrown;
  if (!bareStacks.has(cause)) bareStacks.set(cause, cause.stack);
  const frames = [thrown, ...chain.slice(0, shownPlaces)].map((place) => `\n    at template (${describe(place)})`);
  Reflect.set(cause, 'stack', `${bareStacks.get(cause)}${frames.join('')}`);
  Reflect.defineProperty(cause, 'templatePlace', { value: { template, line, column, chain }, configurable: true });
  return cause;
}
