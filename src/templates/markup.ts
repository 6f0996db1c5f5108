import nunjucks from 'nunjucks';

/** HTML that templates print without escaping it again. */
export type SafeString = nunjucks.runtime.SafeString;
export const SafeString: typeof nunjucks.runtime.SafeString = nunjucks.runtime.SafeString;

// SafeString inherits from String.prototype, which makes V8 keep that in a slow form: every string method in the
// process then costs a dictionary look-up. Some look-ups through an instance make V8 restore the fast form.
for (let round = 0; round < 50; round++) (new SafeString('') as { trim?: unknown }).trim;

// To V8, strings are of many kinds, and finding a member of one is slow at any place that has met more than four.
// These need no look-up: its compiler knows that `${text}` is a string.
const lengthOf = (text: string): number => `${text}`.length;
const { charCodeAt, slice } = String.prototype;

function Markup(this: { val: string; length: number }, html: string): void {
  this.val = html;
  this.length = lengthOf(html);
}
Markup.prototype = SafeString.prototype;

/** `new SafeString(html)`, for where one is made in each row. */
export const markSafe = (html: string): SafeString => new (Markup as unknown as typeof SafeString)(html);

const special = /["&'<>\\]/g;

function entity(code: number): string {
  switch (code) {
    case 34:
      return '&quot;';
    case 38:
      return '&amp;';
    case 39:
      return '&#39;';
    case 60:
      return '&lt;';
    case 62:
      return '&gt;';
    default:
      return '&#92;';
  }
}

/** For a short text, this is quicker than starting a regular expression. */
function isShortAndPlain(text: string): boolean {
  const length = lengthOf(text);
  if (length >= 16) return false;
  for (let index = 0; index < length; index++) {
    const code = charCodeAt.call(text, index);
    if (code === 34 || code === 38 || code === 39 || code === 60 || code === 62 || code === 92) return false;
  }
  return true;
}

/** Gives what Nunjucks' own escaping gives. `test` scans natively, and costs neither a callback nor a match object. */
export function escapeHtml(text: string): string {
  if (isShortAndPlain(text)) return text;
  let escaped = '';
  let copied = 0;
  special.lastIndex = 0;
  while (special.test(text)) {
    const index = special.lastIndex - 1;
    escaped += slice.call(text, copied, index) + entity(charCodeAt.call(text, index));
    copied = index + 1;
  }
  return copied === 0 ? text : escaped + slice.call(text, copied);
}

/** Whether a value is a SafeString, of this copy of Nunjucks or of another. No parsed input can be one. */
export function isMarkup(value: unknown): value is SafeString {
  return value instanceof SafeString || (value instanceof String && Object.hasOwn(value, 'val'));
}
