import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse, request as send } from 'node:http';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type Koa from 'koa';
import type { ParameterizedContext } from 'koa';

export interface WireRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Record<string, string>;
  readonly body: Buffer | undefined;
}

/** One end of a connection in memory. */
class End extends Duplex {
  other!: End;
  readonly remoteAddress = '127.0.0.1';
  encrypted = false;

  override _read(): void {}

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    // A socket never delivers within the call that writes, and Node's HTTP code counts on that.
    process.nextTick(() => {
      this.other.push(chunk);
      done();
    });
  }

  override _final(done: () => void): void {
    this.other.push(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    process.nextTick(() => this.other.push(null));
    done(error);
  }

  /** Applications call this on `koa.req` and `koa.socket`. */
  setTimeout(): this {
    return this;
  }
}

/**
 * Sends a request to an application through Node's own HTTP client and server, joined in memory, so that streams,
 * headers and HEAD behave as on a socket. `meet` gets Koa's context before any middleware does.
 */
export async function transmit(
  app: Koa,
  { method, url, headers, body }: WireRequest,
  meet: (koa: ParameterizedContext) => void,
): Promise<[response: IncomingMessage, body: Buffer]> {
  const [near, far] = [new End(), new End()];
  [near.other, far.other, far.encrypted] = [far, near, url.protocol === 'https:'];
  // The application itself stays as it is, and is still the context's `app`.
  const front: Koa = Object.assign(Object.create(app), {
    createContext(request: IncomingMessage, response: ServerResponse) {
      const koa = app.createContext(request, response);
      meet(koa);
      return koa;
    },
  });
  createServer(front.callback()).emit('connection', far);

  const length = body ? { 'content-length': body.length } : {};
  const path = url.pathname + url.search;
  try {
    const request = send({ method, path, headers: { ...length, ...headers }, createConnection: () => near });
    const [response] = (await once(request.end(body), 'response')) as [IncomingMessage];
    return [response, await buffer(response)];
  } finally {
    near.destroy();
    far.destroy();
  }
}
