import { invalidHelperArgument } from '../../errors/helpers.js';
import { escapeHtml, SafeString } from '../../templates/markup.js';
import { isThenable } from '../../templates/protocol.js';
import { type Content, checkCode, joinContent, toHtml, toQuoted, toText } from './content.js';
import { findSlots, type Piece } from './slots.js';
import { isSafeUrlAttribute } from './url-safety.js';

/** Content in which any part may be a promise. */
export type PendingContent = Content | PromiseLike<PendingContent> | readonly PendingContent[];

// A tagged template passes the same array at every run, so each one is scanned once.
const scanned = new WeakMap<TemplateStringsArray, Piece[]>();

/** Builds markup, escaping each value for the place where it stands. */
export function html(strings: TemplateStringsArray, ...values: Content[]): SafeString;
/** With a promise among the values, the result is a promise. */
export function html(strings: TemplateStringsArray, ...values: PendingContent[]): SafeString | Promise<SafeString>;
export function html(strings: TemplateStringsArray, ...values: PendingContent[]): SafeString | Promise<SafeString> {
  const pieces = scanned.get(strings) ?? scan(strings);
  if (!isPending(values)) return new SafeString(print(pieces, values));
  return Promise.all(values.map(settle)).then((settled) => new SafeString(print(pieces, settled)));
}

function scan(strings: TemplateStringsArray): Piece[] {
  // html(text) would otherwise mark a user's text as safe.
  if (!Array.isArray(strings?.raw)) throw invalidHelperArgument('html', strings, 'a tagged template: html`<p>…</p>`');
  const pieces = findSlots(strings.raw.map((raw, index) => strings[index] ?? raw));
  scanned.set(strings, pieces);
  return pieces;
}

function isPending(value: unknown): boolean {
  return Array.isArray(value) ? value.some(isPending) : isThenable(value);
}

async function settle(value: unknown): Promise<unknown> {
  const ready = await value;
  return Array.isArray(ready) ? Promise.all(ready.map(settle)) : ready;
}

function print(pieces: readonly Piece[], values: readonly unknown[]): string {
  let printed = '';
  for (const piece of pieces) printed += typeof piece === 'string' ? piece : printSlot(piece, values);
  return printed;
}

function printSlot(piece: Exclude<Piece, string>, values: readonly unknown[]): string {
  if (piece.kind === 'link') {
    // Judged as a whole, since a scheme can be split between values.
    const url = print(piece.value, values);
    return isSafeUrlAttribute(piece.name, url) ? piece.start + url + piece.end : '';
  }
  const value = values[piece.index];
  switch (piece.kind) {
    case 'text':
      return toHtml(value);
    case 'quoted':
      return joinContent(value, toQuoted);
    case 'url':
      return escapeHtml(joinContent(value, toText));
    case 'code':
      checkCode(value, piece.place);
      return piece.quoted ? joinContent(value, toQuoted) : toHtml(value);
  }
}
