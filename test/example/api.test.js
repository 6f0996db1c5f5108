import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from 'csv-parse/sync';
import ICAL from 'ical.js';
import { demoPassword } from '../../dist/example/passwords.js';
import { withApi } from '../responders/bookshop.js';
import { example } from '../support/example.js';

const { get, send, db } = withApi(await example());

async function as(email) {
  const { json } = await send('POST', '/session', { email, password: demoPassword });
  return { authorization: `Bearer ${json.token}` };
}

test('posts answer in four formats, as a list and one by one', async () => {
  for (const type of ['text/html', 'application/json', 'application/xml', 'text/csv']) {
    for (const path of ['/posts', '/posts/1']) {
      const answer = await get(path, type);
      assert.deepEqual([answer.status, answer.type], [200, type]);
      assert.doesNotMatch(answer.body, /password|@example\.com/);
    }
  }
});

test('the CSV has every published post and no draft', async () => {
  const ids = parse((await get('/posts.csv')).body, { columns: true }).map(({ id }) => Number(id));
  assert.deepEqual(ids.sort(), (await db('posts').where('published', true).pluck('id')).sort());
});

test('version 2 nests the author, in as many queries for fifty posts as for two', async () => {
  const counts = [];
  for (const size of [2, 2, 50]) {
    let queries = 0;
    const count = () => queries++;
    db.on('query', count);
    const { json } = await get(`/posts?per_page=${size}`, 'application/vnd.magazine.api.v2+json');
    db.off('query', count);
    assert.ok(json.length === size && json.every((post) => post.author.name && !post.author_name));
    counts.push(queries);
  }
  assert.equal(counts[2], counts[1]);
});

test('an e-mail address is sent to its owner and to admins only', async () => {
  const viewers = [{}, await as('priya@example.com'), await as('tomas@example.com'), await as('miriam@example.com')];
  const answers = await Promise.all(viewers.map((headers) => get('/users/2', 'application/json', headers)));
  assert.deepEqual(
    answers.map(({ json }) => json.email),
    [undefined, undefined, 'tomas@example.com', 'tomas@example.com'],
  );
});

test("a write needs a token, and the author's or an admin's", async () => {
  assert.equal((await send('PATCH', '/posts/1', { title: 'x' })).json.status, 401);
  assert.equal((await send('PATCH', '/posts/1', { title: 'x' }, await as('priya@example.com'))).json.status, 403);
});

test('the events are a calendar that ical.js reads', async () => {
  const events = new ICAL.Component(ICAL.parse((await get('/events', 'text/calendar')).body)).getAllSubcomponents(
    'vevent',
  );
  assert.deepEqual(
    events.map((event) => event.getFirstPropertyValue('summary')),
    await db('events').orderBy('starts_at').pluck('title'),
  );
});
