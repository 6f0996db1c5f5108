import { identityOf, member } from '../protocol.js';
import { TemplateError } from '../template-error.js';
import { defer, importFrom, include, pick, renderBlock, renderFragment, renderSuper } from './composition.js';
import { overwrite } from './context.js';
import { filterNamed } from './filters.js';
import { allTurns, loopItems, loopState } from './looping.js';
import { makeMacro } from './macros.js';
import { applyTest, bound, call, callMethod, contains, read } from './members.js';
import { ahead } from './overlap.js';
import { escaped, printable, required, unescaped } from './printing.js';
import { callTag } from './tags.js';

/** Everything that generated code may name. */
export const runtime: Readonly<Record<string, unknown>> = {
  ahead,
  allTurns,
  applyTest,
  bound,
  call,
  callMethod,
  callTag,
  contains,
  defer,
  escaped,
  failure: TemplateError.at,
  filterNamed,
  identityOf,
  importFrom,
  include,
  loopItems,
  loopState,
  makeMacro,
  member,
  overwrite,
  pick,
  printable,
  read,
  renderBlock,
  renderFragment,
  renderSuper,
  required,
  unescaped,
};
