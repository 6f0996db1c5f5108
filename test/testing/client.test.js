import assert from 'node:assert/strict';
import { Server, Socket } from 'node:net';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { bodyParser } from '@koa/bodyparser';
import Koa from 'koa';
import { action, Controller, exposer } from 'koa-context-exposer';
import { TestClient } from 'koa-context-exposer/testing';
import CSRF from 'koa-csrf';
import { createSession } from 'koa-session';
import { shop } from './shop.js';

const clientOf = (middleware, options) =>
  new TestClient(Object.assign(new Koa(), { silent: true }).use(middleware), options);

test('a request opens no socket, and tells its exposures, queries and templates', async (t) => {
  const { app } = await shop(t);
  const opened = [t.mock.method(Server.prototype, 'listen'), t.mock.method(Socket.prototype, 'connect')];
  const client = new TestClient(app);
  const response = await client.get('/books');
  assert.equal(response.text, '<body id="index_book_list">[Emma][Ulysses]</body>');
  assert.ok(response.exposures.includes('books'));
  assert.ok(!response.exposures.includes('total'));
  assert.equal(response.queries.length, 1, 'the first request must not count the reading of column types');
  assert.match(response.queries[0], /from `books`/);
  assert.deepEqual(response.templates, ['books/index.njk', 'layout.njk', 'books/_row.njk', 'books/_row.njk']);
  assert.deepEqual(
    opened.map(({ mock }) => mock.callCount()),
    [0, 0],
  );
});

test('concurrent requests each tell only their own work', async (t) => {
  const client = new TestClient((await shop(t)).app);
  const responses = await Promise.all(
    Array.from({ length: 30 }, (_, at) => client.get(at % 2 ? '/books/1' : '/nowhere')),
  );
  for (const [at, { queries }] of responses.entries()) assert.equal(queries.length, at % 2);
});

test('a form passes the CSRF check with a session open, and its flash is shown once, to that client', async (t) => {
  const { app } = await shop(t);
  const client = new TestClient(app);
  await client.get('/books/new');
  const created = await client.post('/books', { form: { book: { title: 'Ça & là' } } });
  assert.deepEqual([created.status, created.location], [303, '/books/3']);
  assert.equal((await new TestClient(app).get('/books/3')).text, ' Ça &amp; là');
  assert.equal((await created.follow()).text, 'Book created. Ça &amp; là');
  assert.equal((await client.get('/books/3')).text, ' Ça &amp; là');
});

test('the CSRF check is really on', async (t) => {
  const client = new TestClient((await shop(t)).app);
  assert.equal((await client.delete('/books/1', { headers: { 'Sec-Fetch-Site': 'cross-site' } })).status, 403);
  assert.equal((await client.delete('/books/1', { form: { _csrf: 'stale' } })).status, 403);
  assert.equal((await client.delete('/books/1')).status, 303);
});

test("the application's own koa-csrf gets its token back", async () => {
  const app = new Koa({ keys: ['key'] });
  app
    .use(createSession(app))
    .use(bodyParser())
    .use(new CSRF())
    .use((koa) => {
      koa.body = 'in';
    });
  const client = new TestClient(app);
  await client.get('/');
  assert.equal((await client.post('/')).text, 'in');
  assert.equal((await new TestClient(app).post('/')).status, 403);
});

test('JSON is sent, accepted and parsed', async (t) => {
  const response = await new TestClient((await shop(t)).app).post('/books', { json: { title: 'Kim' } });
  assert.equal(response.status, 201);
  assert.match(JSON.stringify(response.json()), /"id":3,"title":"Kim"/);
});

test('nested fields, lists, rows and files arrive as they were given', async (t) => {
  const { app, router } = await shop(t);
  let input;
  class EchoController extends Controller {
    create() {
      input = this.input;
      this.koa.body = this.koa.querystring;
    }
  }
  router.post('/echo', action(EchoController, 'create'));
  const client = new TestClient(app);
  const form = { a: { tags: ['x', 'y'], rows: [{ n: 1 }, { n: 2 }], none: null, left: undefined } };
  assert.equal((await client.post('/echo?p=1', { form, query: { q: 'a b' } })).text, 'p=1&q=a+b');
  assert.deepEqual(JSON.parse(JSON.stringify(input)), {
    a: { tags: ['x', 'y'], rows: [{ n: '1' }, { n: '2' }], none: '' },
  });
  await client.post('/echo', { form: { cover: new File(['abc'], 'a.txt') } });
  assert.equal(input.cover.name, 'a.txt');
});

test('state comes from the client and the request, and an error is on its response', async (t) => {
  const client = new TestClient((await shop(t)).app, { state: { banned: true } });
  const refused = await client.get('/books');
  assert.deepEqual([refused.status, refused.error.status, refused.exposures], [403, 403, []]);
  assert.equal((await client.get('/books', { state: { banned: false } })).error, undefined);
});

test('cookies keep to their path, and go when they expire', async () => {
  const client = clientOf((koa) => {
    if (koa.query.set) koa.set('Set-Cookie', koa.query.set);
    koa.body = koa.get('cookie');
  });
  for (const set of [
    'a=1=2',
    'b=2; Path=/admin',
    'c=3',
    'c=3; Max-Age=0',
    'd=4; expires=Thu, 01 Jan 1970 00:00:00 GMT',
  ])
    await client.get('/', { query: { set } });
  assert.equal((await client.get('/administrator')).text, 'a=1=2');
  assert.equal((await client.get('/admin/x')).text, 'b=2; a=1=2');
});

test('streams, HEAD and https behave as on a socket', async () => {
  const client = clientOf(
    (koa) => {
      koa.set('X-Url', koa.href);
      koa.body = Readable.from(Array(300).fill(Buffer.alloc(10_000, 255)));
    },
    { baseUrl: 'https://example.com' },
  );
  const { bytes, headers } = await client.get('//a');
  assert.deepEqual([bytes.length, headers.get('x-url')], [3_000_000, 'https://example.com//a']);
  assert.equal((await client.request('HEAD', '/')).text, '');
});

test('a body over the limit gets its refusal, and a broken response rejects', async (t) => {
  const client = new TestClient((await shop(t, { limits: { body: 100 } })).app);
  assert.equal((await client.post('/books', { json: { title: 'x'.repeat(500_000) } })).status, 413);
  await assert.rejects(clientOf((koa) => koa.req.socket.destroy()).get('/'), { code: 'ECONNRESET' });
});

test('follow() repeats a 307, and refuses what is no redirect or leaves the site', async () => {
  const client = clientOf((koa) => {
    koa.body = koa.method;
    if (!koa.query.to) return;
    koa.status = 307;
    koa.redirect(koa.query.to);
  });
  assert.equal((await (await client.put('/?to=/b')).follow()).text, 'PUT');
  await assert.rejects((await client.get('/')).follow(), { code: 'E_NO_REDIRECT' });
  await assert.rejects((await client.get('/?to=https://example.com/')).follow(), /cannot leave/);
});

test('a mistake in the call is named', async () => {
  const client = clientOf(() => {});
  assert.throws(() => new TestClient({}), { code: 'E_INVALID_OPTION' });
  await assert.rejects(client.get('posts'), /a path such as/);
  await assert.rejects(client.post('/', { from: {} }), /Did you mean form/);
  await assert.rejects(client.post('/', { form: {}, json: {} }), /only one of/);
});

test('a client can begin with a session, and sign out of it', async () => {
  const app = new Koa().use(exposer({ views: 'views' })).use((koa) => {
    koa.body = `${koa.session.userId}`;
    if (koa.path === '/out') koa.session = null;
  });
  const client = new TestClient(app, { session: { userId: 7 } });
  const seen = [];
  for (const path of ['/', '/out', '/']) seen.push((await client.get(path)).text);
  assert.deepEqual(seen, ['7', '7', 'undefined']);
});
