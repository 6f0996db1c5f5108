import type { IncomingMessage } from 'node:http';
import type { ParameterizedContext } from 'koa';
import { ownField } from './body.js';

const urlEncoded = /(?:^|&)_method=(put|patch|delete)(?:&|$)/i;
const multipart = /; name="_method"\r\n(?:.+\r\n)*\r\n(put|patch|delete)\r\n/i;

/** A multipart form has `_method` at its start, where the form builder puts it. */
const multipartWindow = 16_384;

export function mayOverride(koa: ParameterizedContext): boolean {
  return koa.method === 'POST' && Boolean(koa.is('urlencoded', 'multipart/form-data'));
}

/** Lets a form's `_method` field choose the route. The body stays unread, for whichever parser the route uses. */
export async function overrideMethod(koa: ParameterizedContext, limit: number): Promise<void> {
  const [pattern, window] = koa.is('urlencoded') ? [urlEncoded, limit] : [multipart, multipartWindow];
  const start = koa.req.readable ? await peek(koa.req, window) : `_method=${ownField(koa, '_method')}`;
  const method = start.match(koa.req.readable ? pattern : urlEncoded)?.[1];
  if (method) koa.method = method.toUpperCase();
}

function peek(request: IncomingMessage, enough: number): Promise<string> {
  if (request.headers['content-length'] === '0' || (request.complete && request.readableLength === 0)) {
    return Promise.resolve('');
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
      setImmediate(resolve, seen.toString('latin1'));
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
