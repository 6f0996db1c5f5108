import { bodyTooLarge, malformedBody, unsupportedBody } from '../errors/requests.js';
import { decodeText, isKnownCharset } from '../naming/decoding.js';
import type { Limits } from './limits.js';

/** The fields of a form's body, in the two encodings that browsers send. */

type Field = readonly [name: string, value: string | File];

export function checkCharset(charset: string): string {
  if (!isKnownCharset(charset)) throw unsupportedBody(`charset ${JSON.stringify(charset.slice(0, 40))}`, 'UTF-8');
  return charset;
}

function textOf(bytes: Buffer, charset: string, name: string): string {
  const text = decodeText(bytes, charset);
  if (text !== undefined) return text;
  throw malformedBody(
    `the field ${JSON.stringify(name.slice(0, 80))} is not valid ${charset}`,
    'Send UTF-8, or name the charset in Content-Type.',
  );
}

/** URLSearchParams reads only UTF-8, and puts U+FFFD for anything else without a word. */
export function urlEncodedFields(body: Buffer, declared: string, limits: Limits): Field[] {
  const source = body.toString('latin1').replace(/^\xEF\xBB\xBF/, '');
  const pairs = source.split('&', limits.fields + 1);
  if (pairs.length > limits.fields) throw bodyTooLarge(limits.fields, 'fields');
  // A browser fills a hidden field of this name with the charset that it used.
  const charset = checkCharset(declared || (source.match(/(?:^|&)_charset_=([\w-]+)/)?.[1] ?? 'utf-8'));
  const decode = (part: string, name: string): string => {
    if (/^[\w.~*-]*$/.test(part)) return part;
    const bytes = part
      .replaceAll('+', ' ')
      .replace(/%([\da-f]{2})/gi, (_match, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    return textOf(Buffer.from(bytes, 'latin1'), charset, name);
  };
  return pairs.filter(Boolean).map((pair) => {
    const split = pair.includes('=') ? pair.indexOf('=') : pair.length;
    const name = decode(pair.slice(0, split), pair.slice(0, split));
    return [name, decode(pair.slice(split + 1), name)];
  });
}

interface Part {
  readonly name: string;
  readonly filename: string | undefined;
  readonly type: string;
  readonly chunks: Buffer[];
}

export async function multipartFields(body: Buffer, contentType: string, limits: Limits): Promise<Field[]> {
  const parts = await split(body, contentType, limits);
  const named = parts.find(({ name }) => name === '_charset_')?.chunks.join('');
  return parts.flatMap(({ name, filename, type, chunks }): Field[] => {
    if (filename === undefined) return [[name, textOf(Buffer.concat(chunks), checkCharset(named || 'utf-8'), name)]];
    // A file input with nothing chosen still sends a part.
    return filename === '' && chunks.every(({ length }) => length === 0)
      ? []
      : [[name, new File(chunks as Uint8Array<ArrayBuffer>[], filename, { type })]];
  });
}

async function split(body: Buffer, contentType: string, limits: Limits): Promise<Part[]> {
  const { Busboy } = await import('@fastify/busboy');
  const parts: Part[] = [];
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void =>
      reject(malformedBody((error as Error).message, 'Send a complete multipart body.'));
    try {
      // Every part is taken as bytes: busboy's own decoding would garble text that is not in its charset.
      const parser = new Busboy({
        headers: { 'content-type': contentType },
        isPartAFile: () => true,
        limits: { parts: limits.fields },
      });
      parser.on('file', (name = '', stream, filename, _encoding, type) => {
        const part: Part = { name, filename, type, chunks: [] };
        parts.push(part);
        stream.on('data', (chunk) => part.chunks.push(chunk)).on('error', fail);
      });
      parser.on('partsLimit', () => reject(bodyTooLarge(limits.fields, 'fields')));
      parser.on('error', fail).on('finish', () => resolve(parts));
      parser.end(body);
    } catch (error) {
      fail(error);
    }
  });
}
