import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { pages, textOf } from '../support/docs.js';
import { root } from '../support/typescript.js';

const prose = (page) => textOf(page).replace(/^```.*?^```$/gms, '');
const anchorsIn = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link between the pages leads somewhere', () => {
  for (const page of pages) {
    for (const [link, path, anchor] of prose(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      assert.ok(existsSync(join(root, target)) && (!anchor || anchorsIn(target).includes(anchor)), `${page}: ${link}`);
    }
  }
});

test('the README lists every page', () => {
  assert.deepEqual(
    pages.slice(1).filter((page) => !textOf('README.md').includes(`(${page})`)),
    [],
  );
});
