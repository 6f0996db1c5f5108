import assert from 'node:assert/strict';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { test } from 'node:test';
import { action, Controller, exposeCached, exposed } from 'koa-context-exposer';
import { serverTiming } from '../../dist/diagnostics/server-timing.js';
import { Trace, traceOf } from '../../dist/diagnostics/trace.js';
import { createDatabase } from '../support/database.js';
import { inProduction, pageOf, site } from '../support/site.js';

const { db } = await createDatabase();
await db.schema.createTable('notes', (table) => table.string('text'));

/** The messages of one channel, until the test ends. */
function listen(t, kind) {
  const messages = [];
  const take = (message) => messages.push(message);
  subscribe(`koa-context-exposer:${kind}`, take);
  t.after(() => unsubscribe(`koa-context-exposer:${kind}`, take));
  return messages;
}

const verbsOf = (queries) => queries.map(({ name }) => name.split(' ')[0]);

class NotesController extends Controller {
  notes = exposeCached(() => this.db('notes').where('text', 'private value'));
  unread = exposeCached(() => this.db('notes'));
  broken = exposed(() => this.db('no_such_table'));
  traced = exposed(() => traceOf(this.koa) !== undefined);
}

const serving = (t, answer) => site(t, { db, routes: (router) => router.get('/', answer) });

test('exposures, queries and templates are published with their request, in production too', async (t) => {
  const [exposures, queries, renders] = ['exposure', 'query', 'render'].map((kind) => listen(t, kind));
  const options = { db, views: { '_row.njk': '{{ ctx.notes }}' }, path: '/?mine' };
  await inProduction(() => pageOf(t, NotesController, '{{ ctx.notes }}{{ renderCtx("_row") }}', options));
  assert.deepEqual(
    [...exposures, ...renders].map(({ name }) => name),
    ['notes', '_row.njk', 'notes/index.njk'],
  );
  assert.deepEqual(verbsOf(queries), ['select']);
  assert.doesNotMatch(queries[0].name, /private value/);
  for (const { koa, start, duration, error } of [...exposures, ...queries, ...renders]) {
    assert.deepEqual([koa.url, error], ['/?mine', undefined]);
    assert.ok(start >= renders[1].start && duration >= 0 && duration <= renders[1].duration);
  }
});

test('a failure is published with its error', async (t) => {
  const [exposures, queries] = [listen(t, 'exposure'), listen(t, 'query')];
  const { error } = await pageOf(t, NotesController, '{{ ctx.broken }}', { db });
  assert.deepEqual(
    [...queries, ...exposures].map((message) => message.error === error),
    [true, true],
  );
});

test('nothing is traced while no one listens', async (t) => {
  const routes = (router) => router.get('/', action(NotesController, 'index'));
  const { visit } = await site(t, { views: { 'notes/index.njk': '{{ ctx.traced }}' }, routes });
  const { body, headers } = await visit('/');
  assert.deepEqual([body, headers.get('server-timing')], ['false', null]);
  listen(t, 'render');
  assert.equal((await visit('/')).body, 'true');
});

test('a query in a transaction or a savepoint is published once, also if it fails', async (t) => {
  const queries = listen(t, 'query');
  const { visit } = await serving(t, async (koa) => {
    await db.transaction(async (outer) => {
      await outer('notes').insert({ text: 'a' });
      await outer.transaction((inner) => inner('notes').update({ text: 'b' }));
      await outer.transaction((inner) => inner('no_such_table')).catch(() => {});
      await outer.raw('delete from notes');
    });
    koa.status = 204;
  });
  assert.equal((await visit('/')).status, 204);
  assert.deepEqual(verbsOf(queries), ['insert', 'update', 'select', 'delete']);
  assert.deepEqual(
    queries.map(({ error }) => Boolean(error)),
    [false, false, true, false],
  );
});

test('requests that queue for connections each get their own queries', async (t) => {
  const queries = listen(t, 'query');
  const { visit } = await serving(t, async (koa) => {
    const ask = (knex) => knex.raw(`select ${Number(koa.query.n)}`);
    await Promise.all([ask(db), db.transaction(ask), ask(db)]);
    koa.status = 204;
  });
  await Promise.all(Array.from({ length: 30 }, (_, n) => visit(`/?n=${n}`)));
  await db.raw('select 99');
  assert.equal(queries.length, 90);
  for (const { koa, name } of queries) assert.equal(name, `select ${koa.query.n}`);
});

test('Server-Timing has counts and totals, after what the application sent, and no names', async (t) => {
  const own = (koa, next) => {
    koa.set('Server-Timing', 'edge;dur=1');
    return next();
  };
  const options = { db, serverTiming: true, use: [own], views: { '_row.njk': '' } };
  const { headers } = await pageOf(t, NotesController, '{{ ctx.notes }}{{ renderCtx("_row") }}', options);
  assert.equal(
    headers.get('server-timing').replace(/\d+\.\d/g, 'N'),
    'edge;dur=1, query;dur=N;desc="1", exposure;dur=N;desc="1", render;dur=N;desc="2", total;dur=N',
  );
});

test('an error page has Server-Timing too', async (t) => {
  const { status, headers } = await pageOf(t, NotesController, '{{ ctx.broken }}', {
    db,
    serverTiming: true,
    errorPages: 'errors',
  });
  assert.equal(status, 500);
  assert.match(headers.get('server-timing'), /^query;.*total;/);
});

test("a partial's time is not added again to its page's", (t) => {
  let now = 0;
  t.mock.method(performance, 'now', () => now);
  const trace = new Trace({});
  trace.time('render', 'page', () => trace.time('render', 'partial', () => (now += 5)));
  assert.equal(serverTiming(trace, 7), 'render;dur=5.0;desc="2", total;dur=7.0');
});
