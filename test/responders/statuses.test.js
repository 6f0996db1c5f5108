import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, Controller, exposeCached } from 'koa-context-exposer';
import { press } from '../decorators/press.js';
import { inProduction, site } from '../support/site.js';
import { answering, BooksController, bookshop, withApi, withFields } from './bookshop.js';

const { db, reset } = await press();
const asBrowser = { accept: 'text/html', 'sec-fetch-site': 'same-origin' };
const decorate = withFields('id');

test('an API client creates, updates and destroys with no CSRF token and no cookie', async (t) => {
  const { send, get, cookies } = await bookshop(t, { db });
  const token = { authorization: 'Bearer abc' };
  const created = await send('POST', '/books', { title: 'New' }, token);
  const path = created.headers.get('location');
  assert.deepEqual([created.status, path, created.json.title], [201, `/books/${created.json.id}`, 'New']);
  const updated = await send('PATCH', path, { book: { title: 'Newer' } }, token);
  assert.deepEqual([updated.status, updated.json.title, updated.headers.get('location')], [200, 'Newer', null]);
  const destroyed = await send('DELETE', path, undefined, token);
  assert.deepEqual([destroyed.status, destroyed.body], [204, '']);
  assert.equal((await get(path)).status, 404);
  assert.equal(cookies.size, 0);
});

test('a client with a cookie needs its CSRF token', async (t) => {
  const { send } = await bookshop(t, { db });
  assert.equal((await send('POST', '/books', { title: 'New' }, { cookie: 'a=1' })).status, 403);
});

test('a browser is redirected with a message, or sees the form again', async (t) => {
  const { send, visit } = await bookshop(t, { db });
  const created = await send('POST', '/books', { title: 'New' }, asBrowser);
  const path = created.headers.get('location');
  assert.deepEqual([created.status, (await visit(path)).body], [303, 'NewBook created.']);
  for (const [method, to, template] of [
    ['POST', '/books', 'new'],
    ['PUT', path, 'edit'],
  ]) {
    const { status, body } = await send(method, to, { title: '' }, asBrowser);
    assert.deepEqual([status, body], [422, template]);
  }
  assert.equal((await send('DELETE', path, undefined, asBrowser)).headers.get('location'), '/books');
});

test('an invalid record is a 422 problem with errors per field, in JSON and in XML', async (t) => {
  const { send } = await inProduction(() => bookshop(t, { db }));
  const { status, type, json, headers } = await send('POST', '/books', { title: '', price: 'x' });
  assert.deepEqual([status, type, headers.get('location')], [422, 'application/problem+json', null]);
  assert.deepEqual([json.type, json.status, json.code], ['about:blank', 422, 'E_INVALID']);
  assert.deepEqual(Object.keys(json.errors).sort(), ['price', 'title']);
  const xml = await send('POST', '/books.xml', { title: '' });
  assert.equal(xml.type, 'application/problem+xml');
  assert.match(
    xml.body,
    /<problem xmlns="urn:ietf:rfc:7807"><type>.*<errors><title><i>is required<\/i><\/title><\/errors>/,
  );
});

test('malformed JSON is 400, an unknown body type 415 and a wrong method 405', async (t) => {
  const { send, visit } = await bookshop(t, { db });
  const answers = [
    await send('POST', '/books', '{"title":'),
    await send('POST', '/books', 'title: x', { 'content-type': 'application/yaml' }),
    await send('POST', '/books/1', {}),
  ];
  assert.deepEqual(
    answers.map(({ json }) => json.status),
    [400, 415, 405],
  );
  for (const { type, status, json } of answers)
    assert.deepEqual([type, status], ['application/problem+json', json.status]);
  const allowed = ({ headers }) => headers.get('allow').split(', ').sort().join();
  assert.equal(allowed(answers[2]), 'DELETE,GET,HEAD,PATCH,PUT');
  assert.equal(allowed(await visit('/books', { method: 'OPTIONS' })), 'GET,HEAD,POST');
  assert.equal((await send('DELETE', '/books.xml', {}, { accept: '*/*' })).type, 'application/problem+xml');
  assert.equal((await send('DELETE', '/books', {}, asBrowser)).status, 405);
});

test('in production a failure tells nothing, and is still reported to the application', async (t) => {
  const index = () => {
    throw new Error('password=hunter2');
  };
  const { json, error } = await (await inProduction(() => answering(t, index))).get('/');
  assert.deepEqual(json, { type: 'about:blank', title: 'Internal Server Error', status: 500 });
  assert.equal(error.message, 'password=hunter2');
  assert.match((await (await answering(t, index)).get('/')).json.stack, /hunter2.*statuses\.test/s);
});

test("koa.throw's status, message and headers reach the client", async (t) => {
  const index = ({ koa }) => koa.throw(401, 'Send a token.', { headers: { 'WWW-Authenticate': 'Bearer' } });
  const { json, headers } = await (await inProduction(() => answering(t, index))).get('/');
  assert.deepEqual([json.status, json.detail, headers.get('www-authenticate')], [401, 'Send a token.', 'Bearer']);
});

test('HEAD gives the headers of GET and no body', async (t) => {
  const { visit } = await bookshop(t, { db });
  for (const path of ['/books', '/books.json', '/books/1.xml', '/books.csv', '/books/99.json']) {
    const [head, get] = [await visit(path, { method: 'HEAD' }), await visit(path)];
    const facts = ({ status, headers }) => [
      status,
      ...['content-type', 'content-length', 'link'].map((name) => headers.get(name)),
    ];
    assert.deepEqual([facts(head), head.body], [facts(get), '']);
  }
});

test('respondWith takes a status, a location and errors, and nothing is a 404 or a 204', async (t) => {
  const cases = [
    ['GET', [null], 404, null],
    ['GET', [undefined], 404, null],
    ['PUT', [null], 204, null],
    ['POST', [null, { status: 202 }], 202, null],
    ['POST', [[{ id: 1 }], { decorate }], 200, null],
    ['POST', [{ id: 1 }, { decorate }], 201, null],
    ['POST', [{ id: 1 }, { decorate, location: 'back' }], 201, null],
    ['POST', [{ id: 1 }, { decorate, location: new URL('https://example.com/é') }], 201, 'https://example.com/%C3%A9'],
    ['PUT', [{ id: 1 }, { decorate, location: '/a', status: 201 }], 201, '/a'],
    ['POST', [{}, { errors: { name: ['is taken'] }, status: 409 }], 409, null],
  ];
  const { send } = await answering(t, (c) => c.respondWith(...cases[c.koa.query.n][1]));
  for (const [n, [method, [value], status, location]] of cases.entries()) {
    const answer = await send(method, `/?n=${n}`);
    assert.deepEqual([answer.status, answer.headers.get('location')], [status, location], `case ${n}`);
    if (status >= 400) assert.equal(answer.type, 'application/problem+json');
    else if (!value) assert.equal(answer.body, '');
  }
});

test('an action that does not answer sends the exposure named after the resource, and runs no other', async (t) => {
  class NotesController extends Controller {
    static formats = ['json'];
    notes = exposeCached(() => [{ id: 1 }], { decorate });
    sidebar = exposeCached(() => assert.fail('ran'));
  }
  const routes = (router) =>
    router
      .get('/', action(NotesController, 'index'))
      .get('/one', action(NotesController, 'show'))
      .post('/clear', action(NotesController, 'clear'));
  const { get, send } = withApi(await site(t, { routes }));
  assert.deepEqual((await get('/')).json, [{ id: 1 }]);
  assert.equal((await get('/one')).error.code, 'E_NOTHING_TO_SEND');
  assert.equal((await send('POST', '/clear', {})).status, 204);
});

test('responders stack per application, controller and call, and merge by name', async (t) => {
  const mark = (name, label = name, more = {}) => ({
    name,
    ...more,
    respond({ koa }, next) {
      koa.append('Marks', label);
      return next();
    },
  });
  const { get } = await answering(t, (c) => c.respondWith([], { responders: [mark('call')] }), {
    responders: [mark('app'), mark('shared'), mark('elsewhere', 'no', { except: ['index'] })],
    statics: { responders: [mark('controller'), mark('shared', 'replaced')] },
  });
  assert.equal((await get('/')).headers.get('marks'), 'app, replaced, controller, call');
});

test("the standard responders act on what the application's own changed, and can be replaced", async (t) => {
  const own = {
    name: 'own',
    respond(reply, next) {
      if (reply.page.action === 'index') reply.value = reply.value.paginate({ perPage: 1 });
      else Object.assign(reply, { notice: '!', location: '/books' });
      return next();
    },
  };
  await reset();
  const { send, visit, get } = await bookshop(t, { db, responders: [own] });
  assert.match((await get('/books')).headers.get('link'), /page=6>; rel="last"/);
  const { headers } = await send('PUT', '/books/1', {}, asBrowser);
  assert.equal((await visit(headers.get('location'))).body, '4 books!');

  class Unlinked extends BooksController {
    static responders = [{ name: 'pagination', respond: (_reply, next) => next() }];
  }
  assert.equal((await (await bookshop(t, { db, controller: Unlinked })).get('/books')).headers.get('link'), null);
});

test('a responder that does not call next has answered by itself', async (t) => {
  const responders = [{ name: 'teapot', respond: ({ koa }) => Object.assign(koa, { status: 418, body: 'tea' }) }];
  assert.equal((await (await bookshop(t, { db, responders })).get('/books/1')).body, 'tea');
});
