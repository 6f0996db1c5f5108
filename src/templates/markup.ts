import nunjucks from 'nunjucks';

/** HTML that templates print without escaping it again. */
export type SafeString = nunjucks.runtime.SafeString;
export const SafeString: typeof nunjucks.runtime.SafeString = nunjucks.runtime.SafeString;

const special = /["&'<>\\]/;

function entity(code: number): string | undefined {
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
    case 92:
      return '&#92;';
    default:
      return undefined;
  }
}

/** Gives what Nunjucks' own escaping gives, without a callback per match. */
export function escapeHtml(text: string): string {
  const first = text.search(special);
  if (first === -1) return text;
  let escaped = '';
  let copied = 0;
  for (let index = first; index < text.length; index++) {
    const replacement = entity(text.charCodeAt(index));
    if (replacement === undefined) continue;
    escaped += text.slice(copied, index) + replacement;
    copied = index + 1;
  }
  return escaped + text.slice(copied);
}
