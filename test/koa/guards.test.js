import assert from 'node:assert/strict';
import { test } from 'node:test';
import Router from '@koa/router';
import Koa from 'koa';
import { action, Controller, exposer, resources } from 'koa-context-exposer';
import mount from 'koa-mount';
import { serve } from '../support/site.js';
import { folderWith } from '../support/templates.js';

class PostsController extends Controller {
  static formats = ['html', 'json'];
  static csrf = false;
}
for (const name of ['index', 'create', 'new', 'show', 'update', 'destroy', 'publish'])
  PostsController.prototype[name] = function () {
    this.koa.body = `${name} ${this.params.id ?? ''} ${this.page.format} ${this.koa.state.seen ?? ''}`;
  };

const refuse = (koa, _next) => {
  koa.status = 401;
};

function posts(router = new Router()) {
  resources(router, 'posts', PostsController, { member: { publish: 'post' } });
  return router;
}

async function served(t, routes) {
  const app = new Koa().use(exposer({ views: folderWith() }));
  for (const one of [routes].flat()) app.use(one);
  return (await serve(t, app)).visit;
}

const arrangements = {
  'on the same router': ['', (path) => posts(new Router().use(path, refuse)).routes()],
  'as a route for all methods': ['', (path) => posts(new Router().all(path, refuse)).routes()],
  'on an earlier router': ['', (path) => [new Router().all(path, refuse).routes(), posts().routes()]],
  'on a router before a mounted one': [
    '/m',
    (path) => [new Router().all(`/m${path}`, refuse).routes(), mount('/m', posts().routes())],
  ],
  'on an earlier router of a mounted application': [
    '/m',
    (path) => mount('/m', new Koa().use(new Router().all(path, refuse).routes()).use(posts().routes())),
  ],
  'beside a page of an earlier router': [
    '',
    (path) => [
      new Router()
        .all(path, refuse)
        .get(path, (_koa) => {})
        .routes(),
      posts().routes(),
    ],
  ],
  'under a prefix': ['/a', (path) => posts(new Router({ prefix: '/a' }).use(path, refuse)).routes()],
  'on an inner router': [
    '/a',
    (path) => new Router().use('/a', posts(new Router().use(path, refuse)).routes()).routes(),
  ],
  'on an outer router': ['/a', (path) => new Router().use(`/a${path}`, refuse).use('/a', posts().routes()).routes()],
  'on an outer router under koa-mount': [
    '/m/a',
    (path) => mount('/m', new Router().use(`/a${path}`, refuse).use('/a', posts().routes()).routes()),
  ],
};

for (const [name, [prefix, routes]] of Object.entries(arrangements)) {
  test(`a guard ${name} covers its path with any extension`, async (t) => {
    for (const [path, methods, endings] of [
      ['/posts', ['GET', 'POST'], ['.json', '.html', '.JSON', '.%6Ason', '.json/', '.zip', '']],
      ['/posts/new', ['GET'], ['.json', '.html']],
      ['/posts/1', ['GET', 'PATCH', 'DELETE'], ['.json', '.html']],
      ['/posts/1/publish', ['POST'], ['.json']],
    ]) {
      const visit = await served(t, routes(path));
      const asked = methods.flatMap((method) => endings.map((ending) => [method, prefix + path + ending]));
      // Together, since an application's first requests must be no exception.
      const answers = await Promise.all(asked.map(async ([method, url]) => (await visit(url, { method })).status));
      assert.deepEqual(
        asked.filter((_, index) => answers[index] !== 401),
        [],
      );
    }
  });
}

const note = (word) => (koa, next) => {
  koa.state.seen = [koa.state.seen, word ?? koa.params.id].filter(Boolean).join(',');
  return next();
};

test('middleware runs once and in its order, and gets the id without the extension', async (t) => {
  const router = new Router().use(note('a')).use('/posts', note('b')).use(note('c'));
  router.all('/posts/:id', note()).param('id', (id, koa, next) => {
    koa.set('Id', id);
    return next();
  });
  const visit = await served(t, posts(router).routes());
  assert.equal((await visit('/posts.json')).body, 'index  json a,b,c');
  const { body, headers } = await visit('/posts/7.json');
  assert.equal(body, 'show 7 json a,b,c,7');
  assert.equal(headers.get('id'), '7');
  assert.equal((await visit('/posts/v1.2')).body, 'show v1.2 html a,b,c,v1.2');
});

test('a guard on an earlier router is asked about the id without its extension, even before exposer()', async (t) => {
  const guard = () => new Router().all('/posts/:id', (koa, next) => (koa.params.id === '7' ? refuse(koa) : next()));
  const before = new Koa().use(guard().routes()).use(exposer({ views: folderWith() }));
  for (const visit of [
    await served(t, [guard().routes(), posts().routes()]),
    (await serve(t, before.use(posts().routes()))).visit,
  ])
    assert.deepEqual([(await visit('/posts/7.json')).status, (await visit('/posts/8.json')).status], [401, 200]);
});

test('a route declared by hand is covered too', async (t) => {
  const router = new Router().all('/posts/1', refuse).get('/posts/:id', action(PostsController, 'show'));
  const visit = await served(t, router.routes());
  assert.equal((await visit('/posts/1.json')).status, 401);
  assert.equal((await visit('/posts/2.json')).body, 'show 2 json ');
});

test('plain routes keep their own paths', async (t) => {
  const answer = (text) => (koa) => {
    koa.body = text;
  };
  const visit = await served(
    t,
    posts(new Router().get('/posts', answer('old')).get('/posts.xml', answer('feed'))).routes(),
  );
  assert.equal((await visit('/posts.xml')).body, 'feed');
  assert.equal((await visit('/posts.json')).body, 'index  json ');
});

test("an earlier router's middleware gets its own parameters, and its pages stay pages", async (t) => {
  const note = (koa, next) =>
    Object.assign(koa.state, { seen: `${koa.state.seen ?? ''}+${koa.params.key ?? ''}` }) && next();
  const earlier = new Router()
    .use(note)
    .get('/posts/:key', note)
    .get('/posts', (koa) => Object.assign(koa, { body: 'another page' }));
  const elsewhere = new Router({ host: 'other.example' }).all('/posts', refuse);
  const exact = new Router().get('/posts/7', note);
  const visit = await served(t, [...[earlier, elsewhere, exact].map((one) => one.routes()), posts().routes()]);
  assert.equal((await visit('/posts.json')).body, 'index  json ');
  assert.match((await visit('/posts/7.json')).body, /^show 7 json \+[^+]*\+7\.json\+7\+$/);
});
