import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Helpers, html } from 'koa-context-exposer';
import { member } from '../../dist/templates/protocol.js';
import { sent } from './parsed.js';
import { call, helpers, stubSource } from './stub-source.js';

class AppHelpers extends Helpers {
  brand = 'Blog';
  _key = 'secret';
  echo(...args) {
    return args;
  }
  _hidden() {}
}

const h = new AppHelpers(stubSource({ currentUser: Promise.resolve('Al') }));

test('a source is read only for what a helper needs', () => {
  const reads = [];
  const watched = new Helpers(new Proxy(stubSource(), { get: (source, name) => reads.push(name) && source[name] }));
  watched.link('a', '/');
  watched.number(1);
  assert.deepEqual(reads, ['locale']);
});

test('methods, getters and fields need no brackets', async () => {
  const names = ['csrfToken', 'flash', 'locale', 'timeZone', 'brand', 'currentUser'];
  const values = await Promise.all(names.map((name) => h[member](name)));
  assert.deepEqual(values, ['token', { notice: 'Saved.' }, 'en-US', 'UTC', 'Blog', 'Al']);
});

test('only public helpers are reachable', () => {
  for (const name of ['_key', '_hidden', 'constructor', '__proto__', 'toString', 'hasOwnProperty', 0]) {
    assert.throws(() => h[member](name), { code: 'E_UNKNOWN_HELPER' });
    assert.equal(h[member](name, undefined, true), undefined);
  }
  assert.throws(() => helpers()[member]('echo'), { code: 'E_UNKNOWN_HELPER' });
});

test('an unknown name comes with the nearest one', () => {
  assert.throws(() => h[member]('lnik', []), /Did you mean link\?/);
  assert.throws(() => h.form(null)[member]('feild', []), /Did you mean field\?/);
});

test("an application's helper gets keywords as a last plain object", () => {
  assert.deepEqual(call(h, 'echo', [1], { a: 2 }), [1, { a: 2 }]);
});

test('keywords reach the options past arguments that were left out', () => {
  assert.equal(String(call(h, 'tag', ['meta'], { name: 'a', content: 'b' })), '<meta name="a" content="b">');
  assert.equal(String(call(h.form(null), 'submit', [], { id: 'a' })), '<button type="submit" id="a">Submit</button>');
  assert.match(String(call(h, 'form', [], { url: '/find' }).wrap('')), /action="\/find"/);
});

test('keywords join an options object', () => {
  const link = call(h, 'link', ['a', '/', { 'hx-get': '/b' }], { target: '_top' });
  assert.equal(String(link), '<a href="/" hx-get="/b" target="_top">a</a>');
});

test('a keyword can name a parameter', () => {
  assert.equal(call(h, 'truncate', ['abcdef'], { length: 3, omission: '!' }), 'ab!');
  assert.equal(call(h, 'money', [1], { currency: 'EUR' }), '€1.00');
  assert.throws(() => call(h, 'pluralize', [2, 'a'], { plurl: 'b' }), /Did you mean plural/);
});

test('a call block is the content of a tag or link, at once or when ready', async () => {
  assert.equal(String(call(h, 'tag', ['p'], { id: 'a', caller: () => html`<br>` })), '<p id="a"><br></p>');
  assert.equal(String(await call(h, 'link', ['/'], { caller: async () => html`<br>` })), '<a href="/"><br></a>');
  assert.equal(String(call(h, 'linkIf', [true, '/'], { caller: () => html`<br>` })), '<a href="/"><br></a>');
  assert.throws(() => call(h, 'date', [0], { caller: () => '' }), /no block/);
});

test('a call block gets the builder and is wrapped in the form', async () => {
  const caller = async (form) => call(form, 'fields', ['meta'], { caller: (meta) => meta[member]('input', ['color']) });
  const form = await call(h, 'form', [{ meta: { color: 'red' } }], { caller });
  assert.match(String(form), /^<form action="\/posts" method="post">.*<\/form>$/);
  assert.deepEqual(Object.fromEntries(sent(form)), { _csrf: 'token', 'post[meta][color]': 'red' });
});

test("a macro's result is not escaped twice by a text helper", () => {
  assert.equal(h[member]('truncate', [html`${'a&b'}cdef`, 4]), 'a&b…');
});
