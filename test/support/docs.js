import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './typescript.js';

export const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const textOf = (page) => readFileSync(join(root, page), 'utf8');

/** A page's code blocks in one language. A first line such as `// src/app.ts` or `{# views/a.njk #}` names the file. */
export function samplesIn(page, language) {
  return [...textOf(page).matchAll(/^```(\w+)\n(.*?)^```$/gms)]
    .filter(([, found]) => found === language)
    .map(([, , code]) => ({ code, file: code.match(/^(?:\/\/|\{#) ([\w./-]+\.\w+)(?: #\})?\n/)?.[1] }));
}
