import { undecorate } from '../decorators/decorator.js';
import { checkOptions, rules } from '../errors/options.js';
import { type Selection, selectionRules } from '../naming/selection.js';
import { Relation } from '../records/index.js';
import { isSafe } from '../requests/body.js';
import { existingSession } from '../requests/sessions.js';
import { digestOf } from '../templates/digest.js';
import { exchangeBehind } from './delivery.js';
import { fingerprint, listsTag, stateOf } from './entity-tags.js';
import { templateOf } from './pages.js';
import type { Reply, Responder } from './reply.js';

export interface HttpCacheOptions extends Selection {
  /** Whatever else the answer shows and that can change without the value, such as a post's comments. */
  also?: (reply: Reply) => unknown;
  /** Seconds for which a browser may use its copy without asking. Default: 0. */
  maxAge?: number;
}

/** Sends `ETag` and `Last-Modified`, and answers 304 before the template or the serialiser runs. */
export function httpCache(options: HttpCacheOptions = {}): Responder {
  checkOptions('httpCache()', options, {
    ...selectionRules,
    also: rules.function,
    maxAge: [(value) => Number.isInteger(value) && (value as number) >= 0, 'seconds'],
  });
  const { only, except, also, maxAge } = options;
  return {
    name: 'httpCache',
    only,
    except,
    async respond(reply, next) {
      const { koa, h, isPage } = reply;
      if (!isCacheable(reply)) return next();
      const user = (await h.currentUser) ?? null;
      const tag = `"${await stateOf(reply.value)}-${fingerprint([await variantOf(reply), await stateOf(user), await stateOf(await also?.(reply))])}"`;
      const modified = updatedAt(reply.value);
      // Two renders of a page differ in their CSRF tokens, so its tag is weak.
      koa.set('ETag', isPage ? `W/${tag}` : tag);
      if (modified) koa.lastModified = modified;
      koa.set('Cache-Control', maxAge ? `private, max-age=${maxAge}` : 'private, no-cache');

      // A date alone cannot tell of a lost row, another user or a changed template.
      const since = !isPage && !also && user === null && !isListed(reply.value) && modified;
      const unchanged = koa.get('if-none-match')
        ? listsTag(koa.get('if-none-match'), tag)
        : since && Date.parse(koa.get('if-modified-since')) >= since.getTime() - since.getMilliseconds();
      if (!unchanged || !isSafe(koa)) return next();
      koa.status = 304;
    },
  };
}

const isListed = (value: unknown): boolean => Array.isArray(undecorate(value)) || undecorate(value) instanceof Relation;

function isCacheable(reply: Reply): boolean {
  const { koa, value, errors, status, isPage } = reply;
  if (errors || value === null || value === undefined || (status ?? 200) >= 300 || koa.method === 'DELETE')
    return false;
  const { flash, representation } = exchangeBehind(reply);
  if (isPage) return isSafe(koa) && !flash.pending;
  // A list that is streamed whole would have to be read twice.
  const list = undecorate(value);
  return !(representation.whole && list instanceof Relation && list.perPage === null);
}

async function variantOf(reply: Reply): Promise<unknown[]> {
  const exchange = exchangeBehind(reply);
  const { koa, h, page, isPage, template } = reply;
  const shared = [page.format, page.version, h.locale, h.timeZone, exchange.decorators.source];
  if (!isPage) return shared;
  // The headers that choose a block, and the session that the page's forms belong to.
  const asked = koa.response.get('vary')
    ? String(koa.response.get('vary'))
        .split(/,\s*/)
        .filter((name) => !/^accept/i.test(name))
    : [];
  const digest = await digestOf(exchange.run, await templateOf(exchange, template));
  return [...shared, digest, page.mode, asked.map((name) => koa.get(name)), existingSession(koa)?._csrfSecret];
}

function updatedAt(value: unknown): Date | undefined {
  const { updated_at: time } = Object(undecorate(value));
  return time instanceof Date ? time : undefined;
}
