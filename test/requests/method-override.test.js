import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { form, json, multipart } from '../support/requests.js';
import { site } from '../support/site.js';
import { echo } from './echo.js';

test("a posted form's _method chooses PUT, PATCH or DELETE, and nothing else does", async (t) => {
  const { visit } = await echo(t);
  const methodOf = async (init, path = '/') =>
    (await visit(path, { ...init, headers: { ...init.headers, accept: '*/*' } })).headers.get('method');
  assert.equal(await methodOf(form('a=1&_method=put')), 'PUT');
  assert.equal(await methodOf(form(`a=${'x'.repeat(500_000)}&_method=DELETE`)), 'DELETE');
  assert.equal(await methodOf(multipart({ _method: 'PATCH', a: new File([Buffer.alloc(500_000)], 'f') })), 'PATCH');
  for (const init of [form('_method=get'), form('x_method=put'), form(''), json({ _method: 'put' })])
    assert.equal(await methodOf(init), 'POST');
  assert.equal(await methodOf({}, '/?_method=delete'), 'GET');
});

test('a plain route still gets the whole stream', async (t) => {
  const routes = (router) =>
    router.all('/', async (koa) => {
      koa.body = `${koa.method} ${await text(koa.req)}`;
    });
  const { visit } = await site(t, { routes });
  for (const [method, size] of [
    ['PUT', 1],
    ['DELETE', 1],
    ['PUT', 3e6],
  ]) {
    const body = `_method=${method}&a=${'x'.repeat(size)}`;
    assert.ok((await visit('/', form(body))).body === `${method} ${body}`);
  }
});

test('an upload that no one reads does not block its connection', { timeout: 20_000 }, async (t) => {
  const { url } = await site(t, {});
  const socket = connect(new URL(url).port, '127.0.0.1');
  await once(socket, 'connect');
  socket.write(
    'POST / HTTP/1.1\r\nHost: a\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: 3000000\r\n\r\n',
  );
  socket.write(Buffer.alloc(3e6));
  socket.write('GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n');
  assert.equal((await text(socket)).match(/HTTP\/1.1 404/g).length, 2);
});

test('a plain POST route that reads _method by itself keeps its requests', async (t) => {
  const answer = (koa) => {
    koa.body = koa.method;
  };
  const routes = (router) => router.post('/old', answer).post('/both', answer).delete('/both', answer);
  const { visit } = await site(t, { routes });
  assert.equal((await visit('/old', form('_method=DELETE'))).body, 'POST');
  assert.equal((await visit('/both', form('_method=DELETE'))).body, 'DELETE');
});
