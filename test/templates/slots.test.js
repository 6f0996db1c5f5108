import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Controller } from 'koa-context-exposer';
import { pageOf } from '../support/site.js';
import { later, render } from '../support/templates.js';

const files = {
  'card.njk': '<{{ title }}|{{ caller() }}{% if slots.footer is defined %}|{{ slots.footer }}{% endif %}{{ secret }}>',
  'asks.njk':
    '{{ "yes" if slots.a else "no" }} {% if not (slots.a and slots.b) %}one{% endif %} {{ slots.b is undefined }}',
  'frame.njk':
    '{% call renderCtx("card", title="frame") %}{{ caller() }}{% slot "footer" %}({{ slots.footer }}){% endslot %}{% endcall %}',
};

test('a body and its slots see the caller’s variables, and the partial sees none', async () => {
  const source = `{% set secret = "s" %}{% for n in list %}{% call renderCtx("card", title=n) -%}
    {{ n }}{{ secret }}{% slot "footer" %}{{ loop.index }}{{ text }}{% endslot %}{% endcall %}{% endfor %}`;
  for (const wrap of [(value) => value, later]) {
    assert.equal(await render(source, { list: ['a', wrap('b')], text: wrap('<') }, files), '<a|as|1&lt;><b|bs|2&lt;>');
  }
});

test('a body and slots run only if printed, and asking for a slot does not run it', async () => {
  const ran = [];
  const source =
    '{% call renderCtx("asks") %}{{ note("body") }}{% slot "a" %}{{ note("a") }}{% endslot %}{% endcall %}';
  assert.equal(await render(source, { note: (what) => ran.push(what) }, files), 'yes one true');
  assert.deepEqual(ran, []);
  assert.equal(await render('{{ renderCtx("asks") }}', {}, files), 'no one true');
});

test('nested calls keep their slots apart, and a partial can pass its own on', async () => {
  const inner = '{% call renderCtx("card", title="in") %}b{% slot "footer" %}f{% endslot %}{% endcall %}';
  assert.equal(
    await render(`{% call renderCtx("card", title="out") %}${inner}{% endcall %}`, {}, files),
    '<out|<in|b|f>>',
  );
  const source = '{% call renderCtx("frame") %}b{% slot "footer" %}f{% endslot %}{% endcall %}';
  assert.equal(await render(source, {}, files), '<frame|b|(f)>');
});

test('a slot may depend on a condition, set variables, include and be used in a macro', async () => {
  const source = `{% macro card(n) %}{% call renderCtx("card", { title: n }) %}{% if n == 1 %}{% slot "footer" %}{% set x = n + 1 %}{{ x }}{% endslot -%}
    {% elif n == 2 %}{% slot "footer" %}{% include "n.njk" %}{% endslot %}{% endif %}{% endcall %}{% endmacro %}{{ card(1) }}{{ card(2) }}{{ card(3) }}`;
  assert.equal(await render(source, {}, { ...files, 'n.njk': 'n={{ n }}' }), '<1||2><2||n=2><3|>');
});

test('a slot is markup to filters, and takes a default', async () => {
  const partial = { 'p.njk': '{{ slots.a | trim }}{{ slots.b | default("none") }}{{ slots.toString is defined }}' };
  const source = '{% call renderCtx("p") %}{% slot "a" %} <b>{{ v }}</b> {% endslot %}{% endcall %}';
  assert.equal(await render(source, { v: later('&') }, partial), '<b>&amp;</b>nonefalse');
});

test('a slot that could not work is refused', async () => {
  const slot = '{% slot "a" %}{{ x }}{% endslot %}';
  const call = (body, start = 'call renderCtx("card")') => `{% ${start} %}${body}{% endcall %}`;
  for (const [source, message] of [
    [slot, /must stand directly/],
    [call(slot, 'call other()'), /must stand directly/],
    [call(`{% for n in [1] %}${slot}{% endfor %}`), /must stand directly/],
    [call(slot + slot), /"a" is given twice/],
    [call(`{% set x = 1 %}${slot}`), /cannot see x/],
    [call(slot, 'call(x) renderCtx("card")'), /cannot see x/],
    [call('{% slot name %}{% endslot %}'), /one name in quotes/],
    [call(slot, 'call renderCtx("card", slots=1)'), /named slots/],
  ]) {
    await assert.rejects(render(source, {}, files), { code: 'E_TEMPLATE_SYNTAX', message });
  }
});

test('an application’s own variable named slots is left alone', async () => {
  const source = '{% if slots.length %}{{ slots[0] }}{% endif %} {{ slots.free is defined }}';
  assert.equal(await render(source, { slots: ['9:00'] }), '9:00 false');
});

test('renderCtx joins its objects and keywords, and the later wins', async () => {
  assert.equal(
    await render('{{ renderCtx("p", { a: 1, b: 1 }, { c: 3 }, b=2) }}', {}, { 'p.njk': '{{ a }}{{ b }}{{ c }}' }),
    '123',
  );
});

test('an argument of renderCtx that holds no locals is an error, or without defaults: 2 a warning', async (t) => {
  class PostsController extends Controller {}
  const page = (defaults) =>
    pageOf(t, PostsController, '{{ renderCtx("p", {}, 2) }}', { views: { 'p.njk': 'p' }, defaults });
  const warn = t.mock.method(process, 'emitWarning', () => {});
  assert.equal((await page(2)).error.code, 'E_INVALID_OPTION');
  assert.equal((await page(1)).body, 'p');
  assert.equal(warn.mock.calls.at(-1).arguments[1].code, 'W_IGNORED_LOCALS');
});

test('a fragment within a component does not keep one caller’s body or slot for another', async (t) => {
  class PostsController extends Controller {}
  const call = (text) => `{% call renderCtx("p") %}${text}{% slot "a" %}${text}{% endslot %}{% endcall %}`;
  const views = {
    'p.njk': '{% cache "body" %}{{ caller() }}{% endcache %}{% cache "slot" %}{{ slots.a }}{% endcache %}',
  };
  assert.equal((await pageOf(t, PostsController, call('1') + call('2'), { views })).body, '1122');
});

test('a body of text and plain reads waits at any step, and a failure names its line', async () => {
  const source = `{% call renderCtx("card", title="t") %}a{{ one.two.three }}b{{ four }}{% slot "footer" %}
{{ one.two.three }}{% endslot %}c{% endcall %}`;
  for (let waits = 0; waits < 16; waits++) {
    const at = (step, value) => (waits & (1 << step) ? later(value) : value);
    const locals = { one: at(0, { two: at(1, { three: at(2, '<') }) }), four: at(3, 4) };
    assert.equal(await render(source, locals, files), '<t|a&lt;b4c|\n&lt;>');
  }
  const failing = {
    get two() {
      return Promise.reject(new Error('No two.'));
    },
  };
  const inSlot = source.replace('{{ one.two.three }}', '');
  await assert.rejects(render(inSlot, { one: later(failing) }, files), /:2\b.*No two/s);
});

test('a call may stand in any kind of loop, and in its else', async () => {
  const card = (body) => `{% call renderCtx("card") %}${body}{% endcall %}`;
  for (const [open, close] of [
    ['for', 'endfor'],
    ['asyncAll', 'endall'],
    ['asyncEach', 'endeach'],
  ]) {
    const source = `{% ${open} n in list %}${card('{{ n }}')}${card('{{ n + 1 }}')}{% else %}${card('none')}{% ${close} %}`;
    assert.equal(await render(source, { list: [later(1)] }, files), '<|1><|2>');
    assert.equal(await render(source, { list: [] }, files), '<|none>');
  }
});
