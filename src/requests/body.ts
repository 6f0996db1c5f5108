import type { ParameterizedContext } from 'koa';
import { bodyTooLarge, malformedBody, unsupportedBody } from '../errors/requests.js';
import { decodeDocument } from '../naming/decoding.js';
import { checkCharset, multipartFields, urlEncodedFields } from './form-fields.js';
import type { Limits } from './limits.js';
import { checkShape, type Input, nest } from './nesting.js';

type WithBody = ParameterizedContext['request'] & { body?: unknown };

const safeMethods = new Set(['GET', 'HEAD', 'OPTIONS']);

export function isSafe(koa: ParameterizedContext): boolean {
  return safeMethods.has(koa.method);
}

function hasContent({ request }: ParameterizedContext): boolean {
  return request.get('transfer-encoding') !== '' || Number(request.get('content-length')) > 0;
}

function kindOf(koa: ParameterizedContext): 'json' | 'form' | 'multipart' | undefined {
  if (koa.is('json', '+json')) return 'json';
  if (koa.is('urlencoded')) return 'form';
  return koa.is('multipart/form-data') ? 'multipart' : undefined;
}

/** Parses a form or JSON body into `koa.request.body`, unless the application's own parser has read it. */
export async function parseBody(koa: ParameterizedContext, limits: Limits): Promise<void> {
  const request: WithBody = koa.request;
  const kind = hasContent(koa) && kindOf(koa);
  // A parser that does not know the type, such as @koa/bodyparser with multipart, leaves `{}` and the stream unread.
  if (!kind || !koa.req.readable || Object.keys(request.body ?? {}).length > 0) return;
  const bytes = await readBytes(koa, kind === 'multipart' ? limits.upload : limits.body);
  if (kind === 'json') request.body = parseJson(bytes, request.charset, limits);
  else if (kind === 'form') request.body = nest(urlEncodedFields(bytes, request.charset, limits), limits);
  else request.body = nest(await multipartFields(bytes, request.get('content-type'), limits), limits);
}

async function readBytes(koa: ParameterizedContext, limit: number): Promise<Buffer> {
  const encoding = koa.get('content-encoding');
  if (encoding && encoding.toLowerCase() !== 'identity') throw unsupportedBody('Content-Encoding', 'it uncompressed');
  const { default: getRawBody } = await import('raw-body');
  try {
    return await getRawBody(koa.req, { limit, length: koa.get('content-length') || null });
  } catch (error) {
    if ((error as { status?: number }).status !== 413) throw malformedBody('it ended early', 'Send it again.');
    // The client may not read the answer until it has sent all.
    koa.req.resume();
    throw bodyTooLarge(limit, 'bytes');
  }
}

function parseJson(bytes: Buffer, declared: string, limits: Limits): unknown {
  const charset = checkCharset(declared || 'utf-8');
  const text = decodeDocument(bytes, charset);
  if (text === undefined || text.includes('\0')) {
    throw malformedBody(`it is not valid ${charset}`, 'Send UTF-8, or name the charset in Content-Type.');
  }
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw malformedBody((error as Error).message, 'Send valid JSON.');
  }
  checkShape(json, limits);
  return json;
}

/** The parsed body as fields. */
export function inputOf(koa: ParameterizedContext): Input {
  const { body } = koa.request as WithBody;
  if (hasContent(koa) && !kindOf(koa) && Object.keys(body ?? {}).length === 0) {
    throw unsupportedBody(`type ${JSON.stringify(koa.request.type)}`, 'JSON or a form');
  }
  if (body === undefined) return {};
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body as Input;
  throw malformedBody('it is not an object', 'Send an object of fields.');
}

/** One of the framework's own form fields, such as `_csrf`. */
export function ownField(koa: ParameterizedContext, name: string): string | undefined {
  const value = ((koa.request as WithBody).body as Input | null | undefined)?.[name];
  return typeof value === 'string' ? value : undefined;
}
