import { invalidOption, type OptionRule, rules } from '../errors/options.js';

export interface RequestOptions {
  /** Added to the path's own. Nested as `form` is. */
  query?: object;
  headers?: Readonly<Record<string, string>>;
  /** Fields as a browser sends them: `{ post: { title } }` is `post[title]`. With a `File` among them, multipart. */
  form?: object;
  /** Sent as JSON. The request then accepts JSON. */
  json?: unknown;
  /** Sent as it is. Set `Content-Type` in `headers`. */
  body?: string | Uint8Array;
  /** Koa's `state`, before the first middleware. */
  state?: object;
}

export const requestRules = {
  query: rules.object,
  headers: rules.object,
  form: rules.object,
  json: [() => true, 'any value'],
  body: [(value) => typeof value === 'string' || value instanceof Uint8Array, 'a string or bytes'],
  state: rules.object,
} satisfies Record<keyof RequestOptions, OptionRule>;

export function lowerCased(headers: Readonly<Record<string, string>> = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}

type Field = [name: string, value: string | Blob];

export function fieldsIn(value: unknown, name = ''): Field[] {
  if (value === undefined) return [];
  if (value instanceof URLSearchParams || value instanceof FormData) return [...value];
  if (value instanceof Blob) return [[name, value]];
  if (value instanceof Date) return [[name, value.toISOString()]];
  if (typeof value !== 'object' || value === null) return [[name, String(value ?? '')]];
  // Rows need their numbers, or their fields could not be told apart.
  const isFlatList = Array.isArray(value) && value.every((item) => fieldsIn(item).every(([inner]) => inner === ''));
  return Object.entries(value).flatMap(([key, inner]) =>
    fieldsIn(inner, name ? `${name}[${isFlatList ? '' : key}]` : key),
  );
}

/** A request's body, and the headers that go with it. */
export async function contentOf(options: RequestOptions): Promise<[Buffer | undefined, Record<string, string>]> {
  const { form, json, body } = options;
  if ([form, json, body].filter((one) => one !== undefined).length > 1)
    throw invalidOption('A test request', 'options', options, 'only one of `form`, `json` and `body`');
  if (json !== undefined)
    return [Buffer.from(JSON.stringify(json)), { 'content-type': 'application/json', accept: 'application/json' }];
  if (form === undefined) return [body === undefined ? undefined : Buffer.from(body), {}];

  const fields = fieldsIn(form);
  const isMultipart = form instanceof FormData || fields.some(([, value]) => value instanceof Blob);
  const data = isMultipart ? new FormData() : new URLSearchParams();
  for (const [name, value] of fields) data.append(name, value as string);
  const encoded = new Response(data);
  return [Buffer.from(await encoded.arrayBuffer()), { 'content-type': encoded.headers.get('content-type') as string }];
}
