import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import Koa from 'koa';
import { action, Controller, exposeCached, exposer, ViewContext } from 'koa-context-exposer';
import { inProduction, seeded, serve, site } from '../support/site.js';
import { environmentWith } from '../support/templates.js';

class PostsController extends Controller {}
const routes = (router) => router.get('/', action(PostsController, 'index'));

test('500 concurrent requests whose exposures finish in random order each get their own ctx and page', async (t) => {
  const random = seeded(7);
  class EchoView extends ViewContext {
    twice = exposeCached(async () => (await this.controller.id()) * 2);
  }
  class EchoController extends Controller {
    static viewContext = EchoView;
    id = exposeCached(() => sleep(random() * 40, this.params.id));
    async show() {
      this.page.mode = await sleep(random() * 40, `m${this.params.id}`);
    }
  }
  const { visit } = await site(t, {
    views: {
      'echo/show.njk': '{{ ctx.twice }} {{ renderCtx("row") }}',
      'row.njk': '{{ ctx.id }} {{ page.id }} {{ page.mode }}',
      'old.njk': '{{ id }}',
    },
    routes(router) {
      router.get('/old/:id', (koa) => koa.render('old', { id: sleep(random() * 40, koa.params.id) }));
      router.get('/:id', action(EchoController, 'show'));
    },
  });
  await Promise.all(
    Array.from({ length: 500 }, async (_item, id) => {
      assert.equal((await visit(`/${id}`)).body, `${id * 2} ${id} ${id} m${id}`);
      assert.equal((await visit(`/old/${id}`)).body, `${id}`);
    }),
  );
});

test('two applications share nothing, even with the same route middleware', async (t) => {
  const index = action(PostsController, 'index');
  const make = (name, strict) =>
    site(t, {
      views: { 'posts/index.njk': `${name}{{ g }}{{ ctx.x | d("") }}`, 'x.njk': '' },
      strict,
      routes: (router) => router.get('/', index),
    });
  const [one, two] = [await make('one', true), await make('two', false)];
  one.exposer.environment.addGlobal('g', '!');
  assert.deepEqual([(await one.visit('/')).body, (await two.visit('/')).body], ['one!', 'two']);
});

test('templates reload on change, except in production', async (t) => {
  const afterChange = async () => {
    const { visit, folder } = await site(t, { views: { 'posts/index.njk': 'old' }, routes });
    await visit('/');
    writeFileSync(join(folder, 'posts/index.njk'), 'new');
    return (await visit('/')).body;
  };
  assert.equal(await afterChange(), 'new');
  assert.equal(await inProduction(afterChange), 'old');
});

test("the application's own environment and extension are used", async (t) => {
  const environment = environmentWith({ 'posts/index.html': '{{ "<" | twice }}' }, { autoescape: false });
  environment.addFilter('twice', (text) => text + text);
  const app = new Koa().use(exposer({ environment, extension: 'html' })).use(action(PostsController, 'index'));
  assert.equal((await (await serve(t, app)).visit('/')).body, '<<');
});

test('mistakes in the set-up say what to do', async (t) => {
  assert.throws(() => exposer({ veiws: 'views' }), /Did you mean views/);
  assert.throws(() => exposer(), /either `views` or `environment`/);
  assert.throws(() => exposer({ views: 'views', db: { client: 'pg' } }), /a knex instance/);
  const unmounted = await serve(t, new Koa().use(action(PostsController, 'index')));
  assert.equal((await unmounted.visit('/')).error.code, 'E_NOT_MOUNTED');
  const { visit, folder } = await site(t, { routes });
  assert.ok((await visit('/')).error.message.includes(join(folder, 'posts/index.njk')));
});
