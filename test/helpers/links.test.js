import assert from 'node:assert/strict';
import { test } from 'node:test';
import { html } from 'koa-context-exposer';
import { parse, sent } from './parsed.js';
import { helpers } from './stub-source.js';

const h = helpers();
const disguises = [
  'javascript:x',
  ' JaVaScRiPt:x',
  'java\tscr\nipt:x',
  '\u0001\u0000javascript:x',
  'vbscript:x',
  'data:text/html,x',
  'data:image/svg+xml,x',
];

test('a path takes parameters, a query and an anchor', () => {
  const query = { q: 'a&b', tag: ['x', 'y'], no: null, by: { on: new Date(0) } };
  assert.equal(
    h.path('posts', { params: { id: 7 }, query, anchor: 'a b' }),
    '/posts/7?q=a%26b&tag=x&tag=y&by%5Bon%5D=1970-01-01T00%3A00%3A00.000Z#a%20b',
  );
  assert.equal(h.path({ id: 7 }, { action: 'edit', query: {} }), '/posts/7/edit');
});

test('a path refuses a missing record and a parameter passed as an option', () => {
  assert.throws(() => h.path(null), { code: 'E_INVALID_HELPER_ARGUMENT' });
  assert.throws(() => h.path('post', { id: 7 }), { code: 'E_UNKNOWN_OPTION' });
});

test('a URL needs the base URL, with or without its last slash', () => {
  assert.equal(helpers({ baseUrl: 'https://a.test/app/' }).url({ id: 7 }), 'https://a.test/app/posts/7');
  assert.throws(() => helpers({ baseUrl: undefined }).url('posts'), { code: 'E_NO_BASE_URL' });
});

test("a link leads to a record, a URL or a macro's result", () => {
  assert.equal(String(h.link('<', { id: 7 }, { class: 'a' })), '<a href="/posts/7" class="a">&lt;</a>');
  assert.equal(String(h.link('a', new URL('mailto:a@b.test'))), '<a href="mailto:a@b.test">a</a>');
  assert.equal(String(h.link('a', html`/?${'a&b'}`)), '<a href="/?a&amp;b">a</a>');
});

test('a blank or unsafe URL leaves the text, no image and a dead button', () => {
  for (const url of [null, '', ...disguises]) {
    assert.equal(String(h.link('<', url)), '&lt;');
    assert.equal(String(h.image(url)), '');
    assert.equal(String(h.buttonTo('Go', url)), '<button type="button" disabled>Go</button>');
  }
});

test('every URL attribute drops an unsafe URL', () => {
  for (const name of ['HREF', 'src', 'action', 'formaction', 'xlink:href', 'data', 'poster', 'srcset', 'ping']) {
    for (const url of disguises) assert.equal(String(h.tag('a', null, { [name]: url })), '<a></a>');
  }
  assert.equal(String(h.tag('img', null, { srcset: '/a.png 1x, javascript:x 2x' })), '<img>');
});

test('an inline bitmap may be an image but not a link', () => {
  const url = 'data:image/png;base64,AAAA';
  assert.equal(String(h.image(url)), `<img src="${url}" alt="">`);
  assert.equal(String(h.link('a', url)), 'a');
});

test('linkIf links only on a settled, true condition', () => {
  assert.equal(String(h.linkIf(1, 'a', '/')), '<a href="/">a</a>');
  assert.equal(String(h.linkIf(null, '<', '/')), '&lt;');
  assert.throws(() => h.linkIf(Promise.resolve(false), 'a', '/'), { code: 'E_UNRESOLVED_VALUE' });
});

test('a button sends its method, the token and its parameters', () => {
  const button = h.buttonTo('Delete', { id: 7 }, { method: 'delete', params: { a: { b: 1 } }, form: { id: 'f' } });
  assert.deepEqual(parse(button).one('form').attributes, { id: 'f', action: '/posts/7', method: 'post' });
  assert.deepEqual(Object.fromEntries(sent(button)), { _method: 'DELETE', _csrf: 'token', 'a[b]': '1' });
});

test("a GET button keeps its URL's query and sends no token", () => {
  assert.deepEqual(sent(h.buttonTo('Next', '/posts?page=2#top', { method: 'GET' })), [['page', '2']]);
});

test('the token goes to this site only', () => {
  for (const url of ['https://other.test/', '//other.test', '/\\other.test', '/\t/other.test']) {
    assert.deepEqual(sent(h.buttonTo('Pay', url)), []);
  }
  for (const url of ['/', 'pay', 'https://example.test/pay']) {
    assert.deepEqual(sent(h.buttonTo('Pay', url)), [['_csrf', 'token']]);
  }
  assert.deepEqual(sent(helpers({ csrfToken: () => undefined }).buttonTo('Pay', '/')), []);
});
