import { STATUS_CODES } from 'node:http';
import type { ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';
import { ExposerError } from '../errors/exposer-error.js';
import { sendProblem, statusOf } from '../responders/problems.js';
import { escapeHtml } from '../templates/markup.js';
import { renderPage } from '../templates/runtime/composition.js';
import { bareExchange } from './bare-exchange.js';

interface Details {
  status: number;
  title: string;
  /** Only what the error allows the client to know. */
  message: string | undefined;
}

/** Answers a failure with the application's own template: `<folder>/404`, or else `<folder>/500` for any status. */
export async function sendErrorPage(
  application: Application,
  folder: string,
  koa: ParameterizedContext,
  error: Error,
): Promise<void> {
  const status = statusOf(error);
  const { expose, headers } = error as { expose?: boolean; headers?: Record<string, string> };
  // As Koa's own handler does. Cookies stay, so that a sign-out is not undone by a failure after it.
  for (const name of koa.res.getHeaderNames())
    if (/^(content-(?!security)|etag|last-modified|location|cache-control)/.test(name)) koa.remove(name);
  if (koa.accepts('html', 'json', 'application/problem+json')?.toString().endsWith('json'))
    return sendProblem(koa, error, 'json', true);

  const told = error instanceof ExposerError ? `${error.problem} ${error.fix}` : error.message;
  const details: Details = { status, title: STATUS_CODES[status] as string, message: expose ? told : undefined };
  const html = await ownPage(application, folder, koa, details).catch((failure) => {
    koa.app.emit('error', failure, koa);
    return undefined;
  });
  if (headers) koa.set(headers);
  koa.status = status;
  koa.type = 'html';
  koa.body = html ?? plainPage(details);
}

async function ownPage(
  application: Application,
  folder: string,
  koa: ParameterizedContext,
  details: Details,
): Promise<string | undefined> {
  const { run } = bareExchange(application, koa);
  for (const name of [details.status, 500]) {
    const template = await run.library.find(`${folder}/${name}`, {
      run: run.id,
      from: undefined,
      short: true,
      optional: true,
    });
    if (template) return renderPage(run, template, { error: details });
  }
  return undefined;
}

function plainPage({ status, title, message = '' }: Details): string {
  return `<!doctype html><html lang="en"><meta charset="utf-8"><title>${title}</title><h1>${status} ${title}</h1><p>${escapeHtml(message)}</p></html>`;
}
