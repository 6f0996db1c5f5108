import type { Exchange } from '../../context/exchange.js';
import { ExposerError } from '../../errors/exposer-error.js';
import type { Fragment } from '../../templates/cache-tag.js';
import type { Node } from '../../templates/syntax.js';
import { complain, labelOf, type Visit } from './visit.js';

/** No option accepts it, so the cache refuses the tag before it looks at the request. */
const unfit = Symbol('unfit');

/** Checks the keywords of a `{% cache %}` by asking the cache itself, so that the two cannot drift apart. */
export function checkCacheOptions(last: Node | undefined, visit: Visit): void {
  const { fragments } = visit.tour.bench.application.site;
  for (const { key } of last?.typename === 'KeywordArgs' ? last.children : []) {
    const fragment = { args: [{ [labelOf(key)]: unfit, __keywords: true }] };
    try {
      fragments.render({} as Exchange, fragment as Fragment);
    } catch (error) {
      if (!(error instanceof ExposerError)) throw error;
      if (error.code === 'E_UNKNOWN_OPTION') complain(key, visit, error);
    }
  }
}
