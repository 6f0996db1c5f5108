import assert from 'node:assert/strict';
import { test } from 'node:test';
import { html } from 'koa-context-exposer';
import { parse } from './parsed.js';
import { helpers } from './stub-source.js';

const unsafe = { code: 'E_UNSAFE_INTERPOLATION' };

test('text is escaped, markup is not, and arrays are joined', () => {
  const rows = ['<a>', '&'].map((text) => html`<li>${text}</li>`);
  assert.equal(String(helpers().html`<ul>${rows}</ul>`), '<ul><li>&lt;a&gt;</li><li>&amp;</li></ul>');
});

test('null, undefined and false print nothing, but zero prints', () => {
  assert.equal(String(html`${null}${undefined}${false}${[null, 0]}`), '0');
});

test('promises at any depth make the result a promise', async () => {
  const result = html`<p>${Promise.resolve('<')}${[html`<b>${Promise.resolve([Promise.resolve(1)])}</b>`]}</p>`;
  assert.equal(String(await result), '<p>&lt;<b>1</b></p>');
  await assert.rejects(html`${Promise.reject(new Error('lost'))}`, /lost/);
});

test("a function's source is never printed", () => {
  assert.throws(() => html`${() => 'secret'}`, { code: 'E_UNRESOLVED_VALUE' });
});

test('calling html on text does not mark it safe', () => {
  assert.throws(() => html('<script>'), { code: 'E_INVALID_HELPER_ARGUMENT' });
  assert.throws(() => html(['<script>']), { code: 'E_INVALID_HELPER_ARGUMENT' });
});

test('an unsafe URL loses its attribute, even when split between values', () => {
  assert.equal(String(html`<a href="${'javascript:x'}" id="${1}">a</a>`), '<a  id="1">a</a>');
  assert.equal(String(html`<a title="a > b" HREF = '${'java'}${'script:x'}'>a</a>`), '<a title="a > b" >a</a>');
  assert.equal(String(html`<a href="/find?a=1&amp;q=${'data:&'}">`), '<a href="/find?a=1&amp;q=data:&amp;">');
});

test('an entity in markup cannot hide a scheme', () => {
  const { attributes } = parse(html`<a href="${html`javascript&#58;x`}"></a>`).one('a');
  assert.equal(attributes.href, 'javascript&#58;x');
});

test('markup cannot end the attribute that it is put in', () => {
  const inner = html`<b title="${' onclick=x '}">&amp;</b>`;
  assert.deepEqual(parse(html`<p title="${inner}">`).one('p').attributes, { title: '<b title=" onclick=x ">&</b>' });
});

test('text is refused wherever the browser reads code', () => {
  assert.throws(() => html`<p class=${'a'}>`, unsafe);
  assert.throws(() => html`<p ${'a'}>`, unsafe);
  assert.throws(() => html`<${'p'}>`, unsafe);
  assert.throws(() => html`<p onclick="go('${'a'}')">`, unsafe);
  assert.throws(() => html`<iframe srcdoc="${'a'}">`, unsafe);
  assert.throws(() => html`<script>if (a<b) go("${['a']}")</script>`, unsafe);
  assert.throws(() => html`<style>${'a'}</style>`, unsafe);
});

test('numbers and markup may stand where text may not', () => {
  assert.equal(String(html`<h${2} ${html`hidden`}${false}></h${2}>`), '<h2 hidden></h2>');
});

test('text is text again after a script, a comment or a bare <', () => {
  assert.equal(String(html`<script>"<a "</script>${'&'}`), '<script>"<a "</script>&amp;');
  assert.equal(String(html`<!-- <a ' -->1 < ${'&'}`), "<!-- <a ' -->1 < &amp;");
});
