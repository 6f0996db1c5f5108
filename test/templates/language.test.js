import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Renderer } from 'koa-context-exposer/templates';
import { environmentWith, later, render } from '../support/templates.js';

const sameAsStock = {
  'a set in a loop reaches the outer variable':
    '{% set n = 0 %}{% for i in [1, 2] %}{% set n = n + i %}{% endfor %}{{ n }}',
  'a set in a loop does not outlive it': '{% for i in [1] %}{% set n = i %}{% endfor %}[{{ n }}]',
  'an import in a loop lasts to the next turn':
    '{% for i in [1, 2] %}{{ v }};{% from "lib" import v %}{% endfor %}{{ v }}',
  'an import with context writes to the importer': '{% set v = 1 %}{% import "lib" as l with context %}{{ v }}',
  'names that JavaScript reserves':
    '{% set out, at, v, context, frame, yield, class = 1 %}{{ out + at + v + yield + class }}',
  'text that would end a string or a comment': '`a` \\ "*/" </script> \u2028\u2029',
  'a variable hides a global even when undefined': '{{ range is defined }}{{ cycler is defined }}',
  'a list can be pushed to': '{% set l = [] %}{% for i in [1, 2] %}{% set _ = l.push(i) %}{% endfor %}{{ l }}',
  'a macro calls itself': '{% macro f(n) %}{{ n }}{{ f(n - 1) if n }}{% endmacro %}{{ f(3) }}',
};

for (const [name, source] of Object.entries(sameAsStock)) {
  test(`as in stock Nunjucks, ${name}`, async () => {
    const environment = environmentWith({ lib: '{% set v = "lib" %}' });
    const locals = { range: undefined };
    assert.equal(
      await new Renderer(environment).renderString(source, locals),
      environment.renderString(source, locals),
    );
  });
}

const deliberate = {
  'a call block sees the variables around it': [
    '{% macro m() %}{{ caller() }}{% endmacro %}{% for i in [5] %}{% call m() %}{{ loop.index }}{% endcall %}{% endfor %}',
    '1',
  ],
  'an include sees unpacked loop variables': ['{% for k, x in [[1, 2]] %}{% include "part" %}{% endfor %}', '2'],
  'else runs for an absent list after a full one': [
    '{% for l in [[1], none] %}{% for i in l %}{{ i }}{% else %}-{% endfor %}{% endfor %}',
    '1-',
  ],
  'super() works in a nested block': [
    '{% extends "layout" %}{% block a %}{% block b %}{{ super() }}!{% endblock %}{% endblock %}',
    'B!',
  ],
  'a block works in a switch': ['{% switch 1 %}{% case 1 %}{% block a %}A{% endblock %}{% endswitch %}', 'A'],
};

for (const [name, [source, expected]] of Object.entries(deliberate)) {
  test(`unlike in stock Nunjucks, ${name}`, async () => {
    const files = { part: '{{ x }}', layout: '{% block a %}A{% block b %}B{% endblock %}{% endblock %}' };
    assert.equal(await render(source, {}, files), expected);
    const stock = await new Promise((done) =>
      environmentWith(files).renderString(source, {}, (_error, html) => done(html)),
    );
    assert.notEqual(stock, expected);
  });
}

test('custom delimiters work', async () => {
  const tags = {
    blockStart: '<%',
    blockEnd: '%>',
    variableStart: '<$',
    variableEnd: '$>',
    commentStart: '<#',
    commentEnd: '#>',
  };
  assert.equal(await render('<% if x %><$ x $><# c #>{{ x }}<% endif %>', { x: later(1) }, {}, { tags }), '1{{ x }}');
});

test('throwOnUndefined sees through a promise', async () => {
  const failure = render('\n  {{ x }}', { x: later(null) }, {}, { throwOnUndefined: true });
  await assert.rejects(failure, { code: 'E_PRINTED_UNDEFINED', line: 2, column: 3 });
});

test('a function is never printed, however it is turned into text', async () => {
  for (const source of ['{{ f }}', '{{ o.f }}', '{{ f | safe }}', '{{ "" ~ f }}', '{{ [f] }}', '{{ [f] | join }}']) {
    await assert.rejects(render(source, { f() {}, o: { f() {} } }), { code: 'E_PRINTED_FUNCTION' }, source);
  }
});

test('one block renders alone, with the macros and variables that it reads and no others', async () => {
  const never = () => assert.fail('read');
  const renderer = new Renderer(
    environmentWith({
      layout: '{% set site = "S" %}{% if never() %}x{% endif %}{% block list %}L{% endblock %}{{ never() }}',
      page: `{% extends "layout" %}{% macro m() %}{{ n }}{% endmacro %}{% set unread = never() %}{% set n = one %}
{% set n = n + 1 %}{% set own = m() %}{% block list %}{{ super() }}{{ site }}{{ m() }}{{ own }}{% endblock %}`,
    }),
  );
  assert.equal(await renderer.render('page', { never, one: later(1) }, { block: 'list' }), 'LS22');
  await assert.rejects(renderer.render('page', {}, { block: 'lsit' }), /E_UNKNOWN_BLOCK.*\nDid you mean list/);
});
