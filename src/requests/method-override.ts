import type { IncomingMessage } from 'node:http';
import type { ParameterizedContext } from 'koa';
import { isForm, ownField, parseBytes, type WithBody } from './body.js';
import type { Limits } from './limits.js';

const urlEncoded = /(?:^|&)_method=(put|patch|delete)(?:&|$)/i;
const multipart = /; name="_method"\r\n(?:.+\r\n)*\r\n(put|patch|delete)\r\n/i;

/** A multipart form has `_method` at its start, where the form builder puts it. */
const multipartWindow = 16_384;

export function mayOverride(koa: ParameterizedContext): boolean {
  return koa.req.method === 'POST' && isForm(koa);
}

/** The method that a form's `_method` field asks for. The body stays unread, for whichever parser the route uses. */
export async function methodAskedFor(koa: ParameterizedContext, limits: Limits): Promise<string | undefined> {
  const method = koa.req.readable ? await peekMethod(koa, limits) : ownField(koa, '_method');
  return method && /^(put|patch|delete)$/i.test(method) ? method.toUpperCase() : undefined;
}

async function peekMethod(koa: ParameterizedContext, limits: Limits): Promise<string | undefined> {
  const { req } = koa;
  const [pattern, window] = koa.is('urlencoded') ? [urlEncoded, limits.body] : [multipart, multipartWindow];
  const start = await peek(req, window);
  // Node discards an unread body only if no one has begun to read it. Left there, it would block the connection.
  if (!req.complete) koa.res.once('finish', () => req.listenerCount('data') === 0 && req.resume());
  const method = start.toString('latin1', 0, window).match(pattern)?.[1];
  if (method?.toUpperCase() === 'DELETE' && req.complete && start.length <= window) {
    // Parsers pass over a DELETE, yet koa-csrf looks for its token in the body. A malformed one is reported later.
    (koa.request as WithBody).body ??= await parseBytes(koa, start, limits).catch(() => ({}));
  }
  return method;
}

function peek(request: IncomingMessage, enough: number): Promise<Buffer> {
  if (request.headers['content-length'] === '0' || (request.complete && request.readableLength === 0)) {
    return Promise.resolve(Buffer.alloc(0));
  }
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const finish = (): void => {
      request.off('readable', take).off('close', finish);
      const seen = Buffer.concat(chunks);
      // In the same tick as the last read, or the stream would end.
      if (length > 0 && request.readable) request.unshift(seen);
      // The stream leaves its paused mode a tick after the listener goes.
      setImmediate(resolve, seen);
    };
    const take = (): void => {
      while (request.readableLength > 0) {
        chunks.push(request.read());
        length += (chunks.at(-1) as Buffer).length;
      }
      if (request.complete || length >= enough) finish();
    };
    request.on('readable', take).on('close', finish);
  });
}
