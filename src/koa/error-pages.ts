import { STATUS_CODES } from 'node:http';
import type { ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';
import { asError, bodyHeaders, detailOf, sendProblem, statusOf } from '../responders/problems.js';
import { escapeHtml } from '../templates/markup.js';
import { renderPage } from '../templates/runtime/composition.js';
import { plainRun } from './bare-exchange.js';

interface Details {
  status: number;
  title: string;
  /** Only what the error allows the client to know. */
  message: string | undefined;
}

/** What a browser fetches for a page and shows to no one. Its error page must not use up the flash. */
const subresources = /^(image|style|script|font|manifest|audio|video|track)$/;

export function prefersJson(koa: ParameterizedContext): boolean {
  return String(koa.accepts('html', 'json', 'application/problem+json')).endsWith('json');
}

/** Takes the response back from the code that failed. Cookies stay, so that a failure does not undo a sign-out. */
export function resetResponse(koa: ParameterizedContext): void {
  const ofContent = koa.res.getHeaderNames().filter((name) => /^content-(?!security)/.test(name));
  for (const name of [...bodyHeaders, ...ofContent, 'Expires', 'Transfer-Encoding']) koa.remove(name);
  koa.respond = true;
  koa.vary('Accept');
}

export function sendFailureHtml(koa: ParameterizedContext, error: Error, html: string): void {
  const { headers = {} } = error as { headers?: Record<string, string> };
  // The page may show who is signed in, and caches keep a 404 unless they are told not to.
  koa.set({ 'Cache-Control': 'no-store', ...headers });
  koa.status = statusOf(error);
  koa.type = 'html';
  koa.body = html;
}

/** Answers a failure with the application's own template: `<folder>/404`, or else `<folder>/500` for any status. */
export async function sendErrorPage(
  application: Application,
  folder: string,
  koa: ParameterizedContext,
  error: Error,
): Promise<void> {
  resetResponse(koa);
  if (prefersJson(koa)) return sendProblem(koa, error, 'json', true, application.api?.style);

  const status = statusOf(error);
  const message = (error as { expose?: unknown }).expose === true ? String(detailOf(error)) : undefined;
  const details: Details = { status, title: STATUS_CODES[status] as string, message };
  let html: string | undefined;
  try {
    if (!subresources.test(koa.get('sec-fetch-dest'))) html = await ownPage(application, folder, koa, details);
  } catch (failure) {
    koa.app.emit('error', asError(failure), koa);
  }
  sendFailureHtml(koa, error, html ?? plainPage(details));
}

async function ownPage(
  application: Application,
  folder: string,
  koa: ParameterizedContext,
  details: Details,
): Promise<string | undefined> {
  const variables = { ...koa.state, error: details };
  const run = plainRun(application, koa, variables);
  const search = { run: run.id, from: undefined, short: true, optional: true };
  for (const name of [details.status, 500]) {
    const template = await run.templates.find(`${folder}/${name}`, search);
    if (template) return renderPage(run, template, variables);
  }
  return undefined;
}

function plainPage({ status, title, message = '' }: Details): string {
  return `<!doctype html><html lang="en"><meta charset="utf-8"><title>${title}</title><h1>${status} ${title}</h1><p>${escapeHtml(message)}</p></html>`;
}
