import { behindProxy, identityOf, member } from '../protocol.js';
import { TemplateError } from '../template-error.js';
import { importFrom, include, lazyValue, pick, renderBlock, renderSuper } from './composition.js';
import { overwrite } from './context.js';
import { callTag } from './extensions.js';
import { filterNamed } from './filters.js';
import { loopItems, loopState, parallelLoop } from './loops.js';
import { defineMacro, makeMacro } from './macros.js';
import { applyTest, bound, call, callGlobal, callMethod, contains, read } from './members.js';
import { comparable, escaped, printable, required, unescaped } from './output.js';
import { prefetch } from './prefetch.js';

/** What the code for Nunjucks' own syntax calls. A built-in tag brings its functions with `unit.helper()`. */
export const runtime: Readonly<Record<string, unknown>> = {
  applyTest,
  behindProxy,
  bound,
  call,
  callGlobal,
  callMethod,
  callTag,
  comparable,
  contains,
  defineMacro,
  escaped,
  failure: TemplateError.at,
  filterNamed,
  identityOf,
  importFrom,
  include,
  lazyValue,
  loopItems,
  loopState,
  makeMacro,
  member,
  overwrite,
  parallelLoop,
  pick,
  prefetch,
  printable,
  read,
  renderBlock,
  renderSuper,
  required,
  unescaped,
};
