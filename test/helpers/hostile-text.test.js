import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { html } from 'koa-context-exposer';
import { createTranslator } from '../../dist/helpers/translator.js';
import { parse } from './parsed.js';
import { helpers } from './stub-source.js';

const h = helpers({ translator: createTranslator({ en: { say: '{{a}}{{b}}', other: 'other' } }) });

const fragments = [
  ...'<>"\'&\\`=/ \t\n\r\0\u0001\uFFFF\uD800',
  ...['<script>', '</textarea>', '</select>', '<!--', '-->', '" onclick="x', "' onclick='x", '<img src=x onerror=x>'],
  ...['&amp;', '&#58;', '{{b}}', '{{-a}}', '$t(other)', '$&', '__proto__', 'constructor', '[a](', '![a](', ')', '👩‍👧'],
];
const hostile = fc.string({
  unit: fc.oneof(fc.constantFrom(...fragments), fc.string({ minLength: 1, maxLength: 2 })),
  minLength: 1,
});
const gap = fc.string({ unit: fc.constantFrom(...'\t\n\r\0\u0001 '), maxLength: 2 });
const hostileUrl = fc
  .tuple(gap, fc.mixedCase(fc.constantFrom('javascript:', 'vbscript:', 'data:', 'https:')), fc.nat(9), gap, hostile)
  .map(([lead, scheme, at, inside, rest]) => lead + scheme.slice(0, at) + inside + scheme.slice(at) + rest);

const check = (arbitrary, predicate) => fc.assert(fc.property(arbitrary, predicate), { seed: 4, numRuns: 200 });
const shape = (markup) => parse(markup).elements.map(({ tag, attributes }) => [tag, ...Object.keys(attributes)]);
// HTML itself cannot carry a NUL or a carriage return.
const carried = (text) => text.replace(/[\0\r]/g, '?');

const form = (text) => h.form({ a: text, meta: { a: text }, $errors: { '': [text], a: [text] } });
const text = (markup) => parse(markup).text;
const attribute = (tag, name) => (markup) => parse(markup).all(tag).at(-1).attributes[name];
const inner = (tag) => (markup) => parse(markup).all(tag).at(-1).text;

/** How to put text into markup, and where to find it again. */
const places = {
  'html text': [(s) => html`<p>${s}</p>`, text],
  'html attribute': [(s) => html`<p title='${s}' lang="${s}"></p>`, attribute('p', 'title')],
  tag: [(s) => h.tag('pre', s, { title: s, class: [s], aria: { label: s }, data: { a: { s } } }), text],
  'data attribute': [(s) => h.tag('p', null, { data: { a: s } }), attribute('p', 'data-a')],
  link: [(s) => h.link(s, `/${s}`), text],
  linkIf: [(s) => h.linkIf(false, s, '/'), text],
  image: [(s) => h.image(`/${s}`, { alt: s }), attribute('img', 'alt')],
  buttonTo: [(s) => h.buttonTo(s, `/a${s}`, { params: { [s]: s } }), attribute('input', 'value')],
  t: [(s) => html`${h.t('say', { a: s, b: '' })}`, text],
  't with markup': [(s) => h.t('say', { a: s, b: h.tag('br') }), text],
  truncate: [(s) => html`${h.truncate(html`${s}`, 1000)}`, text],
  pluralize: [(s) => html`${h.pluralize(1, s).slice(2)}`, text],
  form: [(s) => h.form(null, { url: `/a${s}`, title: s }).wrap(s), text],
  input: [(s) => form(s).input('a'), attribute('input', 'value')],
  'nested input': [(s) => form(s).fields('meta').input('a', { type: 'hidden' }), attribute('input', 'value')],
  'field name': [(s) => h.form({}, { name: s }).field(s, { label: s, value: 'a' }), text],
  textarea: [(s) => form(s).textarea('a'), text],
  select: [(s) => form(s).select('a', [{ name: s, id: s }], { blank: s }), attribute('option', 'value')],
  checkbox: [(s) => form('a').field('a', { type: 'checkbox', label: s }), inner('label')],
  radio: [(s) => form(s).radio('a', s), attribute('input', 'value')],
  group: [(s) => form(s).field('a', { type: 'radio', choices: [s], hint: s, label: s }), inner('label')],
  label: [(s) => form(s).label('a', s), text],
  submit: [(s) => form(s).submit(s), text],
  error: [(s) => form(s).error('a'), text],
  summary: [(s) => form(s).errorSummary({ heading: s }), (markup) => parse(markup).one('li').text],
};

for (const [name, [put, find]] of Object.entries(places)) {
  test(`hostile text stays text in ${name}`, () => {
    const expected = shape(put('plain'));
    check(hostile, (sample) => {
      assert.deepEqual(shape(put(sample)), expected);
      assert.equal(find(put(carried(sample))), carried(sample));
    });
  });
}

test('hostile text survives a query string and cannot leave an anchor', () => {
  check(hostile, (sample) => {
    const url = new URL(h.url('posts', { query: { q: sample }, anchor: sample }));
    assert.deepEqual([url.pathname, ...url.searchParams], ['/posts', ['q', sample.toWellFormed()]]);
    assert.equal(decodeURIComponent(url.hash.slice(1)), sample.toWellFormed());
  });
});

test('no disguised URL reaches the page as a script', () => {
  check(hostileUrl, (url) => {
    const page = html`<a href="${url}"></a>${[h.link('a', url), h.image(url), h.buttonTo('a', url)]}
      ${[h.form(null, { url }).wrap(''), h.tag('iframe', null, { src: url }), h.markdown(`[a](<${url}>)`)]}`;
    for (const { attributes } of parse(page).elements) {
      const target = attributes.href ?? attributes.src ?? attributes.action ?? '';
      if (!URL.canParse(target, 'https://example.test')) continue;
      assert.doesNotMatch(new URL(target, 'https://example.test').protocol, /^(javascript|vbscript|data):/);
    }
  });
});

test('Markdown makes only its own elements and attributes', () => {
  const own = /^(p|a|img|em|strong|s|code|pre|br|hr|h\d|ul|ol|li|blockquote|href|rel|src|alt|title|class|start)$/;
  check(hostile, (sample) => {
    for (const name of shape(h.markdown(sample)).flat()) assert.match(name, own);
  });
});
