import { types } from 'node:util';
import { exchangeOf } from '../context/construction.js';
import type { Entry } from '../context/entries.js';
import { CachedExposure, type exposureKey, exposureOf } from '../context/exposure.js';
import { RequestBound } from '../context/request-bound.js';
import { invalidOption } from '../errors/options.js';
import { member, type Readable } from '../templates/protocol.js';

type Given<Result> = Result | Awaited<Result>;

/**
 * Makes an exposure of one controller or view context give a value, or run another function. It is still cached and
 * decorated as it was declared.
 */
export function stub<Result, Args extends unknown[]>(
  entry: ((...args: Args) => Result) & Pick<Entry<unknown>, typeof exposureKey>,
  replacement: NoInfer<Given<Result> | ((...args: Args) => Given<Result>)>,
): void {
  const exposure = exposureOf(entry);
  if (!exposure) throw invalidOption('stub()', 'entry', entry, 'an exposure without its brackets: controller.posts');
  const give = typeof replacement === 'function' ? (replacement as (...args: Args) => unknown) : () => replacement;
  const wasAsync = types.isAsyncFunction(Reflect.get(exposure, 'resolver'));
  Reflect.set(exposure, 'resolver', wasAsync ? async (...args: Args) => give(...args) : give);
  if (exposure instanceof CachedExposure) exposure.reset();
}

/** What a template gets for `ctx.name`: decorated, and an error if it is not exposed. */
export async function readCtx(owner: RequestBound, name: string, ...args: unknown[]): Promise<unknown> {
  if (!(owner instanceof RequestBound))
    throw invalidOption('readCtx()', 'owner', owner, 'what buildController() or buildViewContext() returned');
  return (owner[exchangeOf].run.shared.ctx as Readable)[member](name, args.length > 0 ? args : undefined);
}
