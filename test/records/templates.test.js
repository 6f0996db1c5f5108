import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { Records } from 'koa-context-exposer';
import { items, member } from '../../dist/templates/protocol.js';
import { createBlog, ids, Post } from './blog.js';

const { db, all, queriesDuring } = await createBlog();

test("a record's methods need no brackets", async () => {
  const post = await all(Post).find(1);
  assert.deepEqual(
    [post[member]('title'), post[member]('excerpt'), post[member]('excerpt', [2])],
    ['Post 1', 'Post', 'Po'],
  );
  assert.throws(() => post[member]('title', []), { code: 'E_UNKNOWN_RECORD_METHOD' });
});

test('what every object has is undefined on a record', async () => {
  const post = await all(Post).find(1);
  for (const name of Object.getOwnPropertyNames(Object.prototype)) assert.equal(post[member](name), undefined, name);
});

test('what a sibling has loaded comes with no promise', async () => {
  const [first, second] = await all(Post).load();
  const comments = (post) => post[member]('comments');
  await Promise.all([first[member]('author'), comments(first)[items](), comments(first)[member]('count')]);
  assert.equal(second[member]('author').name, 'Cy');
  assert.equal(second[member]('editor'), null);
  assert.deepEqual([ids(comments(second)[items]()), comments(second)[member]('count')], [[2, 3], 2]);
});

test('length, indexes and the loop share one query', async () => {
  const posts = all(Post);
  const queries = await queriesDuring(async () => {
    assert.equal(await posts[member]('length'), 12);
    assert.deepEqual([posts[member](1).id, posts[member](99), posts[member]('first').id], [2, undefined, 1]);
    assert.equal(posts[items]().length, 12);
  });
  assert.equal(queries.length, 1);
});

test('a template can scope and paginate', async () => {
  const scoped = all(Post)[member]('published')[member]('by', [2]);
  const page = scoped[member]('paginate', [{ page: 2, perPage: 1 }]);
  assert.deepEqual(ids(await page[items]()), [7]);
  const fields = ['page', 'perPage', 'total', 'pageCount', 'previousPage', 'nextPage', 'exists'];
  assert.deepEqual(await Promise.all(fields.map((name) => page[member](name))), [2, 1, 2, 2, 1, null, true]);
});

test('a template reaches nothing that writes or holds knex', () => {
  for (const name of ['query', 'withBuilder', 'build', 'model', 'constructor', '__proto__']) {
    assert.throws(() => all(Post)[member](name), { code: 'E_UNKNOWN_RELATION_MEMBER' });
    assert.equal(all(Post)[member](name, undefined, true), undefined);
  }
  assert.equal(inspect(all(Post)), 'Relation<Post>');
});

test("a template reads a record's errors, and cannot change them", () => {
  const errors = new Records(db).errors(new Post());
  errors.add('title', 'is dull');
  errors[member]('clear', []);
  assert.deepEqual([errors[member]('on', ['title']), errors[member]('size')], [['is dull'], 1]);
});
