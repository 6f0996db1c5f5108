import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Renderer } from 'koa-context-exposer/templates';
import { environmentWith, later, promised, render } from '../support/templates.js';

const files = {
  layout: '<{% block a %}{{ x }}{% endblock %}>',
  part: '[{{ x }}]',
  lib: '{% set fixed = x %}{% macro m(v=x) %}({{ v }}{{ caller() if caller }}){% endmacro %}',
};

const cases = {
  'a look-up': ['{{ user.team.name }} {{ user[key] }}', 'core Ann'],
  'a false condition': ['{% if no %}yes{% elif not no %}no{% endif %}', 'no'],
  'a switch': ['{% switch x %}{% case no %}a{% case x %}b{% endswitch %}', 'b'],
  'a dynamic layout and super()': ['{% extends layout %}{% block a %}{{ super() }}!{% endblock %}', '<1!>'],
  'an include': ['{% include part %}', '[1]'],
  'an import': ['{% import "lib" as l with context %}{{ l.fixed }}{{ l.m() }}', '1(1)'],
  'a call block': ['{% from "lib" import m %}{% call m(v=x) %}{{ user.name }}{% endcall %}', '(1Ann)'],
  'a block set': ['{% set s %}{{ x }}{% include "part" %}{% endset %}{{ s | length }}', '4'],
  'a filter block': ['{% filter upper %}{{ user.name }}{% endfilter %}', 'ANN'],
  'a printed list': ['{{ list }} {{ "" ~ list }} {{ list + "" }} {{ list | safe }}', '2,1 2,1 2,1 2,1'],
  'array methods': ['{{ list.join("-") }} {{ list.includes(1) }} {{ 2 in list }}', '2-1 true true'],
  dump: ['{{ user | dump | safe }}', '{"name":"Ann","team":{"name":"core"}}'],
  unpacking: ['{% for k, v in user.team %}{{ k }}={{ v }}{% endfor %}', 'name=core'],
  'a partial': ['{{ renderCtx(part, { x: user.name }) }}', '[Ann]'],
};

for (const [name, [source, expected]] of Object.entries(cases)) {
  test(`${name} waits for its promises`, async () => {
    const data = { x: 1, no: false, key: 'name', layout: 'layout', part: 'part', list: [2, 1] };
    const locals = promised({ ...data, user: { name: 'Ann', team: { name: 'core' } } });
    assert.equal(await render(source, locals, files), expected);
  });
}

test('and, or and inline if do not read what they skip', async () => {
  const never = () => assert.fail('read');
  const source = '{{ no and never() }} {{ yes or never() }} {{ 1 if yes else never() }} {{ never() if no else 2 }}';
  assert.equal(await render(source, { no: later(false), yes: later(true), never }), 'false true 1 2');
});

test('a look-up reads a getter once', async () => {
  let reads = 0;
  const counter = {
    get next() {
      return ++reads;
    },
  };
  assert.equal(await render('{{ counter.next }}{{ counter["next"] }}', { counter }), '12');
});

test('a thenable that runs at every then, as a knex builder does, runs once per render', async () => {
  let runs = 0;
  // biome-ignore lint/suspicious/noThenProperty: it stands for a knex builder
  const rows = { then: (done) => done([++runs]) };
  assert.equal(await render('{{ rows | length }}{% for r in rows %}{{ r }}{% endfor %}{{ rows }}', { rows }), '111');
});

test('loops take Map, Set, iterables and async iterables, with loop.length and else', async () => {
  async function* slowly(...values) {
    for (const value of values) yield await later(value);
  }
  const source = '{% for a in list %}{{ a }}/{{ loop.length }} {% else %}none{% endfor %}';
  assert.equal(await render(source, { list: new Set([later(1), 2]) }), '1/2 2/2 ');
  assert.equal(await render(source, { list: [1, 2].values() }), '1/2 2/2 ');
  assert.equal(await render(source, { list: slowly() }), 'none');
  assert.equal(await render(`{{ list | length }} ${source}`, { list: slowly(1, 2) }), '2 1/2 2/2 ');
  const map = new Map([['a', later(1)]]);
  assert.equal(await render('{% for k, v in map %}{{ k }}{{ v }}{% endfor %}', { map }), 'a1');
});

test('asyncAll starts every turn before any ends and keeps their order; asyncEach takes one at a time', async () => {
  const log = [];
  const load = async (n) => {
    log.push(`start${n}`);
    for (let turn = n; turn < 3; turn++) await later();
    log.push(`end${n}`);
    return n;
  };
  const body = '{% set v = n * 10 %}{{ load(n) }}:{{ v }}:{{ loop.index }} ';
  assert.equal(await render(`{% asyncAll n in [1, 2] %}${body}{% endall %}`, { load }), '1:10:1 2:20:2 ');
  assert.deepEqual(log.splice(0), ['start1', 'start2', 'end2', 'end1']);
  assert.equal(await render(`{% asyncEach n in [1, 2] %}${body}{% endeach %}`, { load }), '1:10:1 2:20:2 ');
  assert.deepEqual(log, ['start1', 'end1', 'start2', 'end2']);
});

test('attribute filters see asynchronous getters of a class', async () => {
  class Item {
    constructor(id) {
      this.id = id;
    }
    get rank() {
      return later({ value: 2 - this.id });
    }
    get odd() {
      return later(this.id % 2);
    }
  }
  const source = `{{ items | sort(attribute="rank.value") | join("", "id") }} {{ items | selectattr("odd") | length }}
{{ items | sum("odd") }} {% for k, group in items | groupby("odd") %}{{ k }}:{{ group | join("", "id") }} {% endfor %}`;
  assert.equal(await render(source, { items: [0, 1, 2].map((id) => new Item(id)) }), '210 1\n1 0:02 1:1 ');
});

test('filters, tests and globals may be asynchronous, inside macros too', async () => {
  const environment = environmentWith()
    .addFilter('twice', (n) => later(n * 2))
    .addFilter('plus', (a, b, done) => setImmediate(done, null, a + b), true)
    .addFilter('glue', (list) => list.join(''))
    .addGlobal('seven', later(7))
    .addTest('big', (n) => later(n > 5));
  const source = `{% macro m(n) %}{{ n | twice | plus(seven) }}{% endmacro %}{{ m(1) }} {{ 1 is big }}
{{ [1, seven] | select("big") }} {{ list | glue }}`;
  assert.equal(await new Renderer(environment).renderString(source, { list: [later(1), 2] }), '9 false\n7 12');
});

test('a promise that fails while the template waits for another is no unhandled rejection', async () => {
  const slow = () => later().then(later);
  const failing = () => Promise.reject(new Error('second'));
  await assert.rejects(render('{{ a }}{{ b }}', { a: slow(), b: failing() }), /second/);
  await assert.rejects(render('{% for x in list %}{{ x }}{% endfor %}', { list: [slow(), failing()] }), /second/);
  assert.equal(await render('{{ a }}', { a: slow(), unread: failing() }), '');
});

test('JavaScript gets text from a macro that did not wait, and an error if it misuses one that did', async () => {
  const source = '{% macro m() %}{{ x }}{% endmacro %}{{ shout(m) }}';
  const shout = (macro) => `${macro()}!`;
  assert.equal(await render(source, { x: 1, shout }), '1!');
  assert.equal(await render(source, { x: later(1), shout: async (macro) => `${await macro()}!` }), '1!');
  await assert.rejects(render(source, { x: later(1), shout }), { code: 'E_UNAWAITED_MARKUP' });
});
