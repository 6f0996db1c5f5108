/** Any error that the framework raises. Match on `code`, which is stable; the wording is not. */
export class ExposerError extends Error {
  override name = 'ExposerError';
  readonly code: string;
  /** What went wrong. */
  readonly problem: string;
  /** One way to mend it. */
  readonly fix: string;
  /** The HTTP status for Koa to answer with, where it is not 500. */
  declare status?: number;
  /** Whether Koa may show the message to the client. */
  declare expose?: boolean;

  constructor(code: string, problem: string, fix: string, options?: ErrorOptions) {
    super(`${code}: ${problem}\n${fix}`, options);
    this.code = code;
    this.problem = problem;
    this.fix = fix;
  }
}

interface Wording {
  problem: string;
  fix: string;
  cause?: unknown;
}

/**
 * Makes one entry of the error catalogue. Koa sends the message of a 4xx to the client, so its wording must name
 * nothing internal.
 */
export function defineError<Args extends unknown[]>(
  code: `E_${string}`,
  word: (...args: Args) => Wording,
  status?: number,
): ((...args: Args) => ExposerError) & { code: string } {
  const create = (...args: Args): ExposerError => {
    const { problem, fix, cause } = word(...args);
    const error = new ExposerError(code, problem, fix, cause === undefined ? undefined : { cause });
    Error.captureStackTrace(error, create);
    return status === undefined ? error : Object.assign(error, { status, expose: status < 500 });
  };
  return Object.assign(create, { code });
}
