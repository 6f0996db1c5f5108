import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support.js';

test('the home page needs no query', async (t) => {
  const { client } = await setUp(t);
  const { status, queries } = await client.get('/');
  assert.equal(status, 200);
  assert.deepEqual(queries, []);
});

test('an unknown path gets the 404 page', async (t) => {
  const { client } = await setUp(t);
  const { status, text } = await client.get('/no-such-page');
  assert.equal(status, 404);
  assert.match(text, /Page not found/);
});
