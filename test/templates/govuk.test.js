import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Renderer } from 'koa-context-exposer/templates';
import { components, govukEnvironment } from '../support/govuk.js';
import { promised } from '../support/templates.js';

test('govuk-frontend supplies hundreds of fixtures', (t) => {
  const count = components.flatMap(({ fixtures }) => fixtures).length;
  t.diagnostic(`${count} fixtures in ${components.length} components`);
  assert.ok(count > 600);
});

for (const options of [{}, { trimBlocks: true, lstripBlocks: true }]) {
  const environment = govukEnvironment(options);
  const renderer = new Renderer(environment);

  test(`every fixture renders as in stock Nunjucks, plain and as promises, with ${JSON.stringify(options)}`, async () => {
    for (const { name, fixtures } of components) {
      for (const fixture of fixtures) {
        const locals = () => ({ params: structuredClone(fixture.options) });
        const expected = environment.render(name, locals());
        assert.equal(await renderer.render(name, locals()), expected, `${name}: ${fixture.name}`);
        assert.equal(await renderer.render(name, promised(locals())), expected, `${name}: ${fixture.name}, promised`);
      }
    }
  });
}

test("govuk-frontend's page layout renders as in stock Nunjucks", async () => {
  const environment = govukEnvironment();
  const page = '{% extends "govuk/template.njk" %}{% block content %}{{ super() }}<h1>{{ title }}</h1>{% endblock %}';
  const locals = { title: 'Tax & you', htmlLang: 'cy', bodyAttributes: { 'data-x': '<1>' } };
  assert.equal(
    await new Renderer(environment).renderString(page, promised(locals)),
    environment.renderString(page, locals),
  );
});
