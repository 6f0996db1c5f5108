import type { Exchange } from '../context/exchange.js';
import { isSafe } from '../requests/body.js';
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
  const html = await renderPage(run, await templateOf(exchange, name), undefined, block);
  const { format, contentType } = representation as Offer;
  koa.status = status ?? 200;
  if (!koa.res.hasHeader('content-type'))
    koa.res.setHeader('Content-Type', format.write ? 'text/html; charset=utf-8' : contentType);
  koa.body = html;
}

/** After a request that is not a GET the status is 303, so that the browser follows with a GET. */
export function sendRedirect({ koa, h }: Exchange, to: string | object): void {
  const url = typeof to === 'string' ? to : to instanceof URL || to instanceof String ? String(to) : h.path(to);
  koa.status = isSafe(koa) ? 302 : 303;
  koa.redirect(url === 'back' ? pageBefore(koa) : url);
}

/** The page that the request came from, if it is on this site. */
function pageBefore({ headers, host }: Exchange['koa']): string {
  const referrer = URL.canParse(headers.referer ?? '') ? new URL(headers.referer as string) : undefined;
  // A path that begins with two slashes would name another host.
  return referrer?.host === host ? referrer.pathname.replace(/^\/+/, '/') + referrer.search : '/';
}
