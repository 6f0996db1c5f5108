import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { Body } from './formats/format.js';

/** Takes a stream's first chunk before any header is sent, so that a mistake in it is an error and not a cut-off 200. */
export async function begun(body: Body): Promise<string | Buffer | Readable> {
  if (typeof body === 'string' || Buffer.isBuffer(body)) return body;
  const chunks: AsyncIterator<string | Buffer> = body[Symbol.asyncIterator]();
  let first: IteratorResult<string | Buffer> | undefined = await chunks.next();

  async function next(): Promise<IteratorResult<string | Buffer>> {
    const taken = first;
    first = undefined;
    if (taken) return taken;
    // A synchronous database and a quick client would otherwise keep every other request waiting.
    await setImmediate();
    return chunks.next();
  }
  // Not a generator: one that was never started, as for HEAD, would not pass its end on to the format.
  const finish = async () => (await chunks.return?.()) ?? { done: true as const, value: undefined };
  return Readable.from({ [Symbol.asyncIterator]: () => ({ next, return: finish }) }, { objectMode: false });
}
