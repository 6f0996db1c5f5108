import { invalidOption } from '../errors/options.js';
import type { SafeString } from '../templates/markup.js';
import { renderFromCode } from '../templates/runtime/composition.js';
import { exchangeOf, RequestBound } from './construction.js';

/** Renders a partial that sees `ctx`, `page` and `locals`. Templates print the result without escaping it again. */
export async function renderCtx(owner: RequestBound, name: string, locals?: object): Promise<SafeString> {
  if (!(owner instanceof RequestBound)) {
    throw invalidOption('renderCtx()', 'owner', owner, 'a controller, a view context or a decorator: usually `this`');
  }
  return renderFromCode(owner[exchangeOf].run, name, locals);
}
