import { unresolvedValue, unsafeInterpolation } from '../../errors/helpers.js';
import { escapeHtml, isMarkup, markSafe, type SafeString } from '../../templates/markup.js';
import { isThenable } from '../../templates/protocol.js';

/** Text, or markup such as a macro's result. */
export type Text = string | SafeString;

/** What helpers print. Text is escaped, markup is not, arrays are joined, and null, undefined and false are nothing. */
export type Content = Text | number | bigint | boolean | null | undefined | readonly Content[];

export function isBlank(value: unknown): value is null | undefined | '' {
  return value === null || value === undefined || value === '';
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Refuses a promise that was not awaited and a function that was not called. */
export function checkResolved(value: unknown): void {
  if (typeof value === 'function') throw unresolvedValue('function');
  if (!isThenable(value)) return;
  // Nobody will wait for it now, and its rejection would end the process.
  if (value instanceof Promise) value.catch(() => {});
  throw unresolvedValue('promise');
}

const characters: Record<string, string> = { quot: '"', amp: '&', '#39': "'", lt: '<', gt: '>', '#92': '\\' };

/** A value as unescaped text. Markup has its escaping undone, so that a macro's result is not escaped twice. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (isMarkup(value)) {
    return value.val.replace(/&(quot|amp|#39|lt|gt|#92);/g, (entity, name: string) => characters[name] ?? entity);
  }
  checkResolved(value);
  if (Array.isArray(value)) return value.map(toText).join(',');
  // Parsed input may have no prototype, or a field named toString. String() throws on both.
  return typeof value.toString === 'function' ? String(value) : '[object Object]';
}

/** Content as HTML, with `print` for each of its values. */
export function joinContent(content: unknown, print: (value: unknown) => string): string {
  if (content === null || content === undefined || content === false) return '';
  if (!Array.isArray(content)) return print(content);
  let joined = '';
  for (const item of content) joined += joinContent(item, print);
  return joined;
}

const printText = (value: unknown): string => (isMarkup(value) ? value.val : escapeHtml(toText(value)));

/** Content as HTML that stands between tags. */
export function toHtml(content: unknown): string {
  return joinContent(content, printText);
}

export function toMarkup(content: unknown): SafeString {
  return markSafe(toHtml(content));
}

/** One value as HTML that stands between quotes. Markup keeps its entities, but its quotes must not end the value. */
export function toQuoted(value: unknown): string {
  return isMarkup(value) ? value.val.replace(/["'<>]/g, escapeHtml) : escapeHtml(toText(value));
}

/** Refuses text in a place where the browser reads code. */
export function checkCode(content: unknown, place: string): void {
  if (Array.isArray(content)) {
    for (const item of content) checkCode(item, place);
    return;
  }
  const harmless = isBlank(content) || ['number', 'bigint', 'boolean'].includes(typeof content);
  if (!harmless && !isMarkup(content)) throw unsafeInterpolation(place);
}
