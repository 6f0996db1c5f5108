import { pluralize, singularize } from '../../naming/inflect.js';
import type { Format } from './format.js';

type Element = ReturnType<typeof import('xmlbuilder2').create>;

const isName = (name: string): boolean => /^(?!xml)[A-Z_][\w.-]*$/i.test(name);

/** xmlbuilder2 leaves whatever looks like an entity as it is, and so would turn the text `&lt;` into `<`. */
function protect(text: string): string {
  return text.replace(/[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD').replaceAll('&', '&amp;');
}

function append(parent: Element, name: string, value: unknown): void {
  // The keys of a JSON column can be any text.
  const element = isName(name) ? parent.ele(name) : parent.ele('entry', { key: protect(name) });
  fill(element, name, value);
}

function fill(element: Element, name: string, value: unknown): void {
  if (value === null) element.att('nil', 'true');
  else if (Array.isArray(value)) for (const item of value) append(element, itemName(name), item);
  else if (typeof value === 'object') for (const [key, inner] of Object.entries(value)) append(element, key, inner);
  else element.txt(protect(String(value)));
}

function itemName(listName: string): string {
  const singular = isName(listName) ? singularize(listName) : listName;
  return singular === listName || !isName(singular) ? 'item' : singular;
}

export async function toXml(name: string, value: unknown, namespace?: string): Promise<string> {
  const { create } = await import('xmlbuilder2');
  const document = create({ version: '1.0', encoding: 'UTF-8' });
  const root = namespace ? document.ele(namespace, name) : document.ele(name);
  if (Array.isArray(value)) for (const item of value) append(root, singularize(name), item);
  else fill(root, name, value);
  // A parser reads a bare carriage return as a line feed.
  return document.end().replaceAll('\r', '&#13;');
}

export const xml: Format = {
  type: 'application/xml',
  write: async ({ name, isList, data }) => toXml(isList ? pluralize(name) : name, await data()),
};
