import { STATUS_CODES } from 'node:http';
import { inspect } from 'node:util';
import type { ParameterizedContext } from 'koa';
import { ExposerError } from '../errors/exposer-error.js';
import { originalError } from '../templates/template-error.js';
import { type ApiStyle, type Problem, renameKeys, wireName } from './api-style.js';
import { toXml } from './formats/xml.js';
import type { Representation } from './negotiation.js';
import type { Api } from './versions.js';

interface Failure extends Error {
  status?: unknown;
  statusCode?: unknown;
  expose?: boolean;
  headers?: Record<string, string>;
  /** Further members for the problem document. */
  extensions?: object;
}

export function statusOf(error: unknown): number {
  const { status, statusCode } = Object(error) as Failure;
  const chosen = status ?? statusCode;
  return typeof chosen === 'number' && chosen >= 400 && STATUS_CODES[chosen] ? chosen : 500;
}

/** Koa takes a thrown null or undefined for no error, and would leave the request open. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(`${inspect(thrown)} was thrown.`, { cause: thrown });
}

/** An API client gets a problem document. Any other failure goes on to Koa, as the error that was thrown. */
export async function answerFailure(
  koa: ParameterizedContext,
  thrown: unknown,
  chosen: Representation | undefined,
  { production, api }: { readonly production: boolean; readonly api: Api | undefined },
): Promise<void> {
  const error = asError(originalError(thrown));
  const code = error instanceof ExposerError ? error.code : undefined;
  if (code === 'E_CLIENT_GONE' || (error.name === 'AbortError' && !koa.writable)) return;
  const forClient = chosen ? chosen.format.write !== undefined : code === 'E_NOT_ACCEPTABLE';
  if (!forClient || koa.headerSent) throw error;
  await sendProblem(koa, error, chosen?.name ?? 'json', production, api?.style);
  if (statusOf(error) >= 500) koa.app.emit('error', error, koa);
}

/** Headers that describe the body which was to be sent. */
export const bodyHeaders = ['ETag', 'Last-Modified', 'Location', 'Link', 'Total-Count'];

/** An error's words for a client, without the code that its message begins with. */
export const detailOf = (error: Error): string =>
  error instanceof ExposerError ? `${error.problem} ${error.fix}` : error.message;

/** Answers with an RFC 9457 problem document. In production it tells nothing that the error does not `expose`. */
export async function sendProblem(
  koa: ParameterizedContext,
  error: Failure,
  format: string,
  production: boolean,
  style: ApiStyle | undefined,
): Promise<void> {
  const status = statusOf(error);
  const told = error.expose === true || !production;
  const problem: Omit<Problem, 'errors'> & { type: string; errors?: Problem['errors'] } = {
    type: 'about:blank',
    title: STATUS_CODES[status],
    status,
    ...(told && { detail: detailOf(error) }),
    ...(told && error instanceof ExposerError && { code: error.code }),
    ...(told && error.extensions),
    ...(!production && status >= 500 && { stack: error.stack }),
  };
  if (problem.errors && style?.camelCase) problem.errors = renameKeys(problem.errors, (key) => wireName(key, style));
  const custom = format === 'xml' ? undefined : await style?.errorBody?.(problem, koa);
  for (const name of [...bodyHeaders, 'Cache-Control', 'Content-Disposition']) koa.remove(name);
  if (error.headers) koa.set(error.headers);
  koa.status = status;
  const type = custom === undefined ? `problem+${format === 'xml' ? 'xml' : 'json'}` : 'json';
  koa.set('Content-Type', `application/${type}; charset=utf-8`);
  const json = JSON.stringify(custom ?? problem);
  // The RFC's appendix keeps the older namespace, and calls the items of every list `i`.
  koa.body =
    format === 'xml'
      ? await toXml('problem', JSON.parse(json), { namespace: 'urn:ietf:rfc:7807', itemOf: () => 'i' })
      : json;
}
