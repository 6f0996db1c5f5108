import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Renderer } from 'koa-context-exposer/templates';
import { environmentWith, promised } from '../support/templates.js';

const data = () => ({
  n: 3,
  zero: 0,
  text: `<b a="1">Tom & 'Jerry'\\</b>`,
  blank: '',
  no: false,
  nil: null,
  b: 'from the context',
  numbers: [3, 1, 2],
  nested: [
    [1, 'x'],
    [2, '<y>'],
  ],
  empty: [],
  user: { name: 'Ann <a>', age: 41, admin: false, tags: ['x', 'y'] },
  users: [
    { name: 'bo', age: 7, admin: true, team: { id: 2 } },
    { name: 'Al', age: 30, admin: false, team: { id: 1 } },
    { name: 'cy', age: 7, admin: true, team: { id: 2 } },
  ],
});

const one = fc.constantFrom;
const fill = (parts, ...holes) => fc.tuple(...holes).map((values) => String.raw(parts, ...values));

const variable = one('a', 'b', 'c');
const list = one(
  'numbers',
  'empty',
  'users',
  'user.tags',
  'range(2)',
  '"hi"',
  'user',
  '[a, n]',
  'users | sort(attribute="age")',
);
const atom = fc.oneof(
  variable,
  variable,
  one(
    'n',
    'zero',
    'text',
    'blank',
    'no',
    'nil',
    'missing',
    'item',
    'key',
    'p',
    'q',
    'loop.index',
    'loop.last',
    'loop.revindex0',
  ),
  one(
    '1',
    '2.5',
    '"<i>"',
    'true',
    'none',
    'user.name',
    'user["age"]',
    'user.admin',
    'users[1].team.id',
    'item.name',
    'missing.x',
  ),
  one(
    'numbers | join("-")',
    'numbers | sort | first',
    'numbers | sum',
    'users | sum("age")',
    'users | join(",", "name")',
    'users | selectattr("admin") | length',
    'users | rejectattr("admin") | dump',
    'users | groupby("team.id") | dump',
    'users | sort(true, false, "name") | join("", "name")',
    'user | dictsort | string',
    'numbers | select("odd") | string',
    'nested | string',
    'nested | reverse | join(";")',
    'numbers | batch(2) | last | string',
    'user | urlencode',
    'numbers.indexOf(1)',
    'nested.join("|")',
    'text.toUpperCase()',
    '(2 in numbers)',
    '("age" in user)',
    '("" ~ nested)',
    'r/o+/g.test(text)',
    'text | replace("Tom", user.name) | truncate(12)',
  ),
);

const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    atom,
    fill`${tie('operand')} ${one('+', '-', '*', '/', '//', '%', '**', '~', '==', '!=', '===', '<', '>=', 'and', 'or')} ${tie('operand')}`,
    fill`${atom} ${one('+', '*', '%', '//', '~', '==')} ${atom} ${one('-', '*', '/', '~', '<', 'and')} ${atom}`,
    fill`${one('not', '-')} ${atom} ${one('', '== 1', 'is defined')}`,
    fill`${tie('operand')} if ${tie('operand')} ${one('', 'else n', 'else a')}`,
    fill`${tie('operand')} | ${one('default("d")', 'default(n, true)', 'safe', 'escape', 'dump', 'int(0)')}`,
    fill`${tie('operand')} is ${one('defined', 'not defined', 'odd', 'string', 'none', 'divisibleby(3)')}`,
    fill`{ k: ${tie('expression')} }.k`,
  ),
  operand: fc.oneof(atom, fill`(${tie('expression')})`),
}));

/** Template text in which `leaves` may stand wherever a tag may. */
function body(...leaves) {
  return fc.letrec((tie) => ({
    body: fc.array(tie('tag'), { minLength: 1, maxLength: 4 }).map((tags) => tags.join('')),
    // Stock Nunjucks loses what follows an include or a block inside a captured body, so those stay simple.
    plain: fc.array(fc.oneof(one(' x '), fill`{{ ${expression} }}`), { maxLength: 3 }).map((tags) => tags.join('')),
    tag: fc.oneof(
      { maxDepth: 3, depthSize: 'medium' },
      fc.oneof(fill`{{ ${expression} }}`, fill`[{{ ${variable} }}]`, fill`{% set ${variable} = ${expression} %}`),
      one(' <p>\n', '\n  ', '{# note #}', '{% raw %}{{ a }}{% endraw %}', ' {{- a -}} ', '{% set a, c = n %}'),
      ...leaves,
      fill`{% if ${expression} %}${tie('body')}{% elif ${atom} -%} ${tie('body')} {%- else %}${tie('body')}{% endif %}`,
      fill`{% for item in ${list} %}${tie('body')}{% else %}{{ ${variable} }}{% endfor %}`,
      fill`{% for key, item in user %}${tie('body')}{% endfor %}`,
      fill`{% for key, item in nested %}${tie('plain')}{% endfor %}`,
      fill`{% set ${variable} %}${tie('plain')}{% endset %}`,
      fill`{% filter upper %}${tie('plain')}{% endfilter %}`,
      fill`{% switch ${atom} %}{% case 3 %}{% case 1 %}${tie('plain')}{% case a %}a{% default %}${tie('plain')}{% endswitch %}`,
    ),
  })).body;
}

const macroCall = fc.oneof(
  fill`{{ m(${one('', '1', 'a, b', 'q=n', 'q=c, p=text', '1, 2, 3')}) }}`,
  fill`{% call(c) lib.wrap(${atom}) %}{{ c }}{{ ${expression} }}{% set a = 9 %}{% endcall %}`,
);
const include = one('{% include "part" %}', '{% include "absent" ignore missing %}');
const imports = one('{% import "lib" as lib %}', '{% import "lib" as lib with context %}');

const site = fc.record({
  part: body(),
  lib: fill`{% set c = "lib" %}{% macro wrap(p) %}<{{ p }}{{ b }}{{ c }}{{ caller(p) }}>{% endmacro %}`,
  layout: fill`${body(include)}{% block head %}${body()}{% endblock %}{% for item in numbers %}{% block main %}{{ item }}{% endblock %}{% endfor %}{{ a }}`,
  page: fill`${one('', '{% extends "layout" %}', '{% extends "lay" ~ "out" %}')}${imports}{% macro m(p, q=n + 1) %}${body(include)}{% endmacro %}${body(include, macroCall)}{% block main %}${body(include, macroCall)}{% endblock %}`,
});

const settings = fc.record({ autoescape: fc.boolean(), trimBlocks: fc.boolean(), lstripBlocks: fc.boolean() });

test('generated templates render as in stock Nunjucks, with plain data and with promises', async () => {
  const runs = Number(process.env.PROPERTY_RUNS ?? 250);
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(site, settings, async (files, options) => {
      const environment = environmentWith(files, options);
      const expected = await new Promise((resolve) =>
        environment.render('page', data(), (_error, html) => resolve(html)),
      );
      if (typeof expected !== 'string') return;
      compared++;
      const renderer = new Renderer(environment);
      assert.equal(await renderer.render('page', data()), expected);
      assert.equal(await renderer.render('page', promised(data())), expected);
    }),
    { seed: 20_261, numRuns: runs },
  );
  assert.ok(compared > runs * 0.8, `stock Nunjucks rendered only ${compared} of ${runs}`);
});
