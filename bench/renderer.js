import assert from 'node:assert/strict';
import { Renderer } from 'koa-context-exposer/templates';
import nunjucks from 'nunjucks';
import { components, govukEnvironment } from '../test/support/govuk.js';
import { authors, postsFor, title, viewsOf, withAuthors } from './page.js';
import { interleave, report } from './rounds.js';

/** Both render the same templates on the same environment. */
async function compare(label, environment, jobs, target) {
  const renderer = new Renderer(environment);
  for (const [name, locals] of jobs)
    assert.equal(await renderer.render(name, locals), environment.render(name, locals));
  const contenders = [
    { name: 'ours', render: (name, locals) => renderer.render(name, locals) },
    { name: 'stock', render: (name, locals) => environment.render(name, locals) },
  ];
  async function passesPerSecond({ render }, milliseconds = 200) {
    const begun = performance.now();
    let passes = 0;
    for (; performance.now() - begun < milliseconds; passes++) {
      // Counting the bytes makes V8 join the pieces of the string, as sending it would.
      for (const [name, locals] of jobs) Buffer.byteLength(await render(name, locals));
    }
    return passes / (performance.now() - begun);
  }
  for (const contender of contenders) await passesPerSecond(contender, 2000);
  const { ours, stock } = await interleave(contenders, 15, passesPerSecond);
  report(label, ours, stock, target);
}

console.log('The renderer alone, against stock Nunjucks: median ratio of renders per second (quartiles)');
const page = new nunjucks.Environment(new nunjucks.FileSystemLoader(viewsOf('stock')));
await compare('the 50-row page', page, [['index.njk', { title, posts: withAuthors(postsFor(50), authors) }]], 4);
const fixtures = components.flatMap(({ name, fixtures }) => fixtures.map(({ options }) => [name, { params: options }]));
await compare(`govuk-frontend's ${fixtures.length} fixtures`, govukEnvironment(), fixtures, 2);
