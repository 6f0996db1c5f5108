import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Renderer, TemplateError } from 'koa-context-exposer/templates';
import { environmentWith, later, render } from '../support/templates.js';

test("an error gives template, line, column, the chain, and the original's status and cause", async () => {
  const cause = Object.assign(new Error('gone'), { status: 410 });
  const files = { page: 'a\nb {% include "row" %}', row: '\n\n  {{ post.author.name }}' };
  const post = {
    get author() {
      return Promise.reject(cause);
    },
  };
  const error = await new Renderer(environmentWith(files)).render('page', { post }).catch((thrown) => thrown);
  assert.ok(error instanceof TemplateError);
  assert.deepEqual([error.template, error.line, error.column, error.status], ['row', 3, 11, 410]);
  assert.equal(error.cause, cause);
  assert.deepEqual(error.chain, [{ template: 'page', line: 2, column: 6 }]);
  assert.match(error.message, /^E_TEMPLATE_FAILED: row:3:11: Error: gone\n.*\n {2}from page:2:6$/);
});

const failures = {
  '{{ a }}\n{% if %}': { code: 'E_TEMPLATE_SYNTAX', line: 2, column: 7 },
  '\n{% for x in y %}': { code: 'E_TEMPLATE_SYNTAX', line: 2 },
  '{{ f(': { code: 'E_TEMPLATE_SYNTAX', message: /end of file/ },
  '{% set a.b = 1 %}': { code: 'E_TEMPLATE_SYNTAX', message: /plain name/ },
  '{{ () }}': { code: 'E_TEMPLATE_SYNTAX' },
  '{{ a[] }}': { code: 'E_TEMPLATE_SYNTAX' },
  '{% block a %}{% endblock %}{% block a %}{% endblock %}': { code: 'E_TEMPLATE_SYNTAX', column: 31 },
  '{{ 1 | uper }}': { code: 'E_UNKNOWN_FILTER', column: 8, message: /Did you mean upper/ },
  '{{ a.b() }}': { code: 'E_NOT_CALLABLE', column: 6 },
  '{% include nothing %}': { code: 'E_TEMPLATE_NAME' },
  '{% from "lib" import buton %}': { code: 'E_UNKNOWN_IMPORT', message: /Did you mean button/ },
  '{% block a %}{{ super() }}{% endblock %}': { code: 'E_NO_SUPER_BLOCK' },
  '{{ renderCtx("lib", 3) }}': { code: 'E_INVALID_OPTION' },
  '{{ text() }}': { code: 'E_TEMPLATE_FAILED', cause: 'just text' },
};

for (const [source, expected] of Object.entries(failures)) {
  test(`${JSON.stringify(source)} fails with ${expected.code}`, async () => {
    const text = () => Promise.reject('just text');
    await assert.rejects(render(source, { text }, { lib: '{% macro button() %}{% endmacro %}' }), expected);
  });
}

const endless = {
  include: '{{ wait() }}{% include "self" %}',
  layout: '{{ wait() }}{% extends "self" %}',
  import: '{{ wait() }}{% import "self" as again with context %}',
  partial: '{{ wait() }}{{ renderCtx("self", { wait: wait }) }}',
  macro: '{% macro m() %}{{ wait() }}{{ m() }}{{ m() }}{% endmacro %}{{ m() }}',
};

for (const [name, self] of Object.entries(endless)) {
  test(`an endless ${name} ends in a short error, whether or not it waits`, async () => {
    for (const wait of [() => '', () => Promise.resolve('')]) {
      const error = await render(self, { wait }, { self }).catch((thrown) => thrown);
      assert.equal(error.code, 'E_TEMPLATE_RECURSION');
      assert.ok(error.message.length < 400);
    }
  });
}

test('many partials side by side are not taken for recursion', async () => {
  const source = '{% asyncAll i in range(2000) %}{% include "row" %}{% endall %}';
  assert.equal((await render(source, { dot: () => later('.') }, { row: '{{ dot() }}' })).length, 2000);
});
