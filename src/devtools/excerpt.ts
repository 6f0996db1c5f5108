import type { Content } from '../helpers/markup/content.js';
import { html } from '../helpers/markup/html.js';

const templateCode = /(\{\{.*?\}\}|\{%.*?%\})/;

/** Numbered lines around a spot, with its line and the word that begins at its column marked. */
export function excerpt(source: string, { line, column }: { line: number; column: number }, around: number): Content {
  const first = Math.max(1, line - around);
  const lines = source
    .trimEnd()
    .split(/\r?\n/)
    .slice(first - 1, line + around);
  const rows = lines.map((text, index) =>
    first + index === line
      ? html`<span class="line failing"><i>${line}</i>${marked(text, column)}</span>`
      : html`<span class="line"><i>${first + index}</i>${coloured(text)}</span>`,
  );
  return html`<pre tabindex="0"><code>${rows}</code></pre>`;
}

function marked(text: string, column: number): Content {
  const word = text.slice(column - 1).match(/^(\.?[\w$]+|.?)/)?.[0] ?? '';
  return [text.slice(0, column - 1), html`<mark>${word}</mark>`, text.slice(column - 1 + word.length)];
}

function coloured(text: string): Content {
  return text.split(templateCode).map((part, index) => (index % 2 ? html`<b>${part}</b>` : part));
}
