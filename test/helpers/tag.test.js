import assert from 'node:assert/strict';
import { test } from 'node:test';
import { html } from 'koa-context-exposer';
import { parse } from './parsed.js';
import { helpers } from './stub-source.js';

const h = helpers();
const attributesOf = (attributes) => parse(h.tag('p', null, attributes)).one('p').attributes;

test('true gives a bare attribute; false and null give none', () => {
  assert.equal(String(h.tag('input', null, { required: true, disabled: false, id: null })), '<input required>');
});

test('data and aria are spread, with booleans spelt out', () => {
  const given = { data: { postId: 7, is_new: false, tags: ['a'] }, aria: { expanded: false, owns: ['a', 'b'] } };
  assert.deepEqual(attributesOf({ ...given, draggable: true }), {
    'data-post-id': '7',
    'data-is-new': 'false',
    'data-tags': '["a"]',
    'aria-expanded': 'false',
    'aria-owns': 'a b',
    draggable: 'true',
  });
});

test('classes come from arrays and conditions', () => {
  assert.deepEqual(attributesOf({ class: ['a', false, [{ b: 1, c: 0 }]] }), { class: 'a b' });
  assert.deepEqual(attributesOf({ class: [null] }), {});
});

test('bad tag and attribute names are refused', () => {
  const refused = { code: 'E_INVALID_HTML_NAME' };
  for (const name of ['', 'a b', 'a>', 'a="1"', 'a/', 'a\n']) {
    assert.throws(() => h.tag(name), refused);
    assert.throws(() => attributesOf({ [name]: 1 }), refused);
  }
  assert.throws(() => attributesOf({ data: { 'a onclick': 1 } }), refused);
});

test('handlers and scripts take markup but not text', () => {
  assert.throws(() => attributesOf({ onClick: 'go()' }), { code: 'E_UNSAFE_INTERPOLATION' });
  assert.throws(() => h.tag('SCRIPT', 'go()'), { code: 'E_UNSAFE_INTERPOLATION' });
  assert.deepEqual(attributesOf({ onclick: html`go("a")` }), { onclick: 'go("a")' });
});

test('content that would be lost or misprinted is an error', () => {
  assert.throws(() => h.tag('br', 'text'), { code: 'E_INVALID_HELPER_ARGUMENT' });
  assert.throws(() => h.tag('p', { class: 'a' }), /content first/);
});

test('a promise is refused, and its rejection does not go unhandled', async () => {
  assert.throws(() => h.tag('p', Promise.reject(new Error('lost'))), { code: 'E_UNRESOLVED_VALUE' });
  await new Promise(setImmediate);
});
