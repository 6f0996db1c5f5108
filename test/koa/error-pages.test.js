import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, Controller, exposed } from 'koa-context-exposer';
import { inProduction, site } from '../support/site.js';

const pages = {
  'errors/404.njk': 'Lost: {{ error.status }} {{ error.title }}{{ ctx.h.flash.notice }}',
  'errors/500.njk': 'Sorry: {{ error | dump | safe }}',
};

class PostsController extends Controller {
  secret = exposed(() => Promise.reject(new Error('password=hunter2')));
  absent = exposed(() => this.koa.throw(404));

  leave() {
    this.redirect('/', { notice: ' Saved.' });
  }
}

async function production(t, answer = () => {}, views = pages) {
  const templates = {
    'posts/index.njk': '{{ ctx.secret }}',
    'posts/show.njk': '{{ ctx.absent }}',
    'posts/edit.njk': '{{ ctx.typo }}',
  };
  const routes = (router) => {
    router.get('/', answer);
    for (const name of ['index', 'show', 'edit', 'leave']) router.get(`/${name}`, action(PostsController, name));
  };
  const served = await inProduction(() => site(t, { errorPages: 'errors', views: { ...templates, ...views }, routes }));
  served.app.keys = ['a key for tests'];
  return served;
}

const answerOf = ({ status, body }) => [status, body];
const sorry = 'Sorry: {"status":500,"title":"Internal Server Error"}';

test('an unknown path and a 404 from an exposure get the 404 template', async (t) => {
  const { visit } = await production(t);
  for (const path of ['/nowhere', '/show']) assert.deepEqual(answerOf(await visit(path)), [404, 'Lost: 404 Not Found']);
});

test('the 500 template is told nothing internal, and the error is emitted once', async (t) => {
  const { visit, errors } = await production(t, () => Promise.reject(null));
  for (const path of ['/index', '/edit', '/']) assert.deepEqual(answerOf(await visit(path)), [500, sorry]);
  assert.equal(errors.length, 3);
  assert.equal(errors[0].message, 'password=hunter2');
});

test('a status with no template uses 500, with the message and headers that the error exposes', async (t) => {
  const { visit } = await production(t, (koa) => koa.throw(429, 'Slow down.', { headers: { 'Retry-After': '5' } }));
  const response = await visit('/');
  assert.deepEqual(answerOf(response), [
    429,
    'Sorry: {"status":429,"title":"Too Many Requests","message":"Slow down."}',
  ]);
  assert.equal(response.headers.get('retry-after'), '5');
});

test('a status with a template of its own uses that', async (t) => {
  const { visit } = await production(t, (koa) => koa.throw(403), { ...pages, 'errors/403.njk': 'Keep out' });
  assert.deepEqual(answerOf(await visit('/')), [403, 'Keep out']);
});

for (const [fault, source] of Object.entries({ fails: '{{ typo() }}', 'does not compile': '{% if %}' })) {
  test(`if the error template ${fault}, the page is plain and both errors are emitted`, async (t) => {
    const { visit, errors } = await production(t, undefined, { 'errors/500.njk': source });
    const { status, body } = await visit('/index');
    assert.equal(status, 500);
    assert.match(body, /<h1>500 Internal Server Error<\/h1>/);
    assert.doesNotMatch(body, /hunter2|njk|typo/);
    assert.equal(errors.length, 2);
  });
}

test('with no templates the page is plain, and its message is escaped', async (t) => {
  const { visit } = await production(t, (koa) => koa.throw(400, '<script>'), {});
  assert.match((await visit('/')).body, /<h1>400 Bad Request<\/h1><p>&lt;script&gt;/);
});

test('a client that prefers JSON gets a problem document with nothing internal', async (t) => {
  const { visit } = await production(t, () => Promise.reject(new Error('password=hunter2')));
  const { body, headers } = await visit('/', { headers: { accept: 'application/json' } });
  assert.deepEqual(JSON.parse(body), { type: 'about:blank', title: 'Internal Server Error', status: 500 });
  assert.equal(headers.get('vary'), 'Accept');
});

test('headers of the failed answer go; cookies and security headers stay', async (t) => {
  const stale = {
    ETag: '"1"',
    Expires: '0',
    'Content-Encoding': 'gzip',
    'Content-Disposition': 'attachment',
    Link: '</2>',
  };
  const kept = { 'Set-Cookie': 'a=1', 'Content-Security-Policy': "default-src 'self'" };
  const { visit } = await production(t, (koa) => {
    koa.set({ ...stale, ...kept, 'Cache-Control': 'public, max-age=999' });
    koa.body = { half: 'done' };
    throw new Error();
  });
  const { headers, body } = await visit('/');
  assert.equal(body, sorry);
  for (const name in stale) assert.equal(headers.get(name), null, name);
  for (const name in kept) assert.equal(headers.get(name), kept[name]);
  assert.equal(headers.get('cache-control'), 'no-store');
  assert.match(headers.get('content-type'), /^text\/html/);
});

test('a route that took over the response and then failed still gets an answer', async (t) => {
  const { visit } = await production(t, (koa) => {
    koa.respond = false;
    throw new Error();
  });
  assert.deepEqual(answerOf(await visit('/', { signal: AbortSignal.timeout(10_000) })), [500, sorry]);
});

test("a route's own 404 body is left alone", async (t) => {
  const { visit } = await production(t, (koa) => Object.assign(koa, { status: 404, body: 'Mine' }));
  assert.deepEqual(answerOf(await visit('/')), [404, 'Mine']);
});

test('a missing image does not use up the flash', async (t) => {
  const { visit } = await production(t);
  await visit('/leave');
  assert.equal((await visit('/favicon.ico', { headers: { 'Sec-Fetch-Dest': 'image' } })).status, 404);
  assert.match((await visit('/nowhere')).body, /Saved/);
});

test('an error page sees `state` as a plain route does, so it can share a layout of either kind', async (t) => {
  const signIn = (koa) => Object.assign(koa.state, { user: 'Ann', error: 'other' }) && koa.throw(404);
  const views = { 'errors/404.njk': '{{ user }} {{ ctx.user }} {{ error.status }}{{ ctx.posts }}' };
  assert.deepEqual(answerOf(await (await production(t, signIn, views)).visit('/')), [404, 'Ann Ann 404']);
});
