import type { Exchange } from '../context/exchange.js';
import { toText } from '../helpers/markup/content.js';
import { isSafe } from '../requests/body.js';
import { whenReady } from '../templates/protocol.js';
import { renderPage } from '../templates/runtime/composition.js';
import type { Template } from '../templates/template.js';
import type { Offer } from './negotiation.js';

/** What browsers get: a rendered template, or a redirect. */

export interface PageOptions {
  /** Default: the action's template. */
  name?: string | undefined;
  status?: number | undefined;
  block?: string | undefined;
}

export function templateOf(exchange: Exchange, name = exchange.endpoint.action): Template | Promise<Template> {
  const { endpoint, representation } = exchange;
  const path = name.includes('/') ? name.replace(/^\//, '') : `${endpoint.folder}/${name}`;
  const isOwnFormat = representation.name !== 'html' && !(representation as Offer).format.write;
  return exchange.run.findShort(isOwnFormat ? `${path}.${representation.name}` : path);
}

export async function sendPage(exchange: Exchange, { name, status, block }: PageOptions): Promise<void> {
  const { koa, run, representation } = exchange;
  const html = await whenReady(templateOf(exchange, name), (template) => renderPage(run, template, undefined, block));
  const { format, contentType } = representation as Offer;
  koa.response.status = status ?? 200;
  if (!koa.res.hasHeader('content-type'))
    koa.res.setHeader('Content-Type', format.write ? 'text/html; charset=utf-8' : contentType);
  koa.response.body = html;
}

/** A URL as text, or a record's path. */
export function urlOf(h: Exchange['h'], to: string | object): string {
  return typeof to === 'string' || to instanceof URL || to instanceof String ? toText(to) : h.path(to);
}

/** After a request that is not a GET the status is 303, so that the browser follows with a GET. */
export function sendRedirect({ koa, h }: Exchange, to: string | object): void {
  const url = urlOf(h, to);
  koa.status = isSafe(koa) ? 302 : 303;
  koa.redirect(url === 'back' ? pageBefore(koa) : url);
}

/** The page that the request came from, if it is on this site. */
function pageBefore({ headers, host }: Exchange['koa']): string {
  const referrer = URL.canParse(headers.referer ?? '') ? new URL(headers.referer as string) : undefined;
  // Under any other scheme a path keeps its backslashes, which browsers read as slashes.
  if (referrer?.host !== host || !/^https?:$/.test(referrer.protocol)) return '/';
  // A path that begins with two slashes would name another host.
  return referrer.pathname.replace(/^\/+/, '/') + referrer.search;
}
