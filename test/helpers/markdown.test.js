import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { parse } from './parsed.js';
import { helpers } from './stub-source.js';

const h = helpers();

test('the library loads on first use', () => {
  const loaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('markdown-it'));
  assert.equal(loaded(), false);
  assert.equal(String(h.markdown('*a*')), '<p><em>a</em></p>\n');
  assert.equal(loaded(), true);
});

test('inline Markdown has no paragraph, and links earn no rank', () => {
  assert.equal(String(h.markdown('[a](/b)', { inline: true })), '<a href="/b" rel="nofollow ugc">a</a>');
});

test('raw HTML and unsafe links stay text', () => {
  const sources = ['<img onerror=x>', '[a](JavaScript:x)', '[a](javascript&#58;x)', '<vbscript:x>', '![a](data:,x)'];
  for (const source of sources) assert.deepEqual(parse(h.markdown(source, { inline: true })).elements, []);
});
