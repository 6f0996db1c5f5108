import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Model, Records } from 'koa-context-exposer';
import { pinnedValues } from '../../dist/records/index.js';
import { createBlog, ids, Note, Post, range } from './blog.js';

const { db, all, queriesDuring } = await createBlog();
const idsOf = async (relation) => ids(await relation.load());

test('a relation runs nothing until it is read, even when awaited', async () => {
  assert.deepEqual(await queriesDuring(async () => all(Post).where({ id: 1 }).orderBy('id').paginate()), []);
});

test('narrowing a relation leaves the original as it was', async () => {
  const posts = all(Post);
  assert.deepEqual(await idsOf(posts.scope('published').scope('by', 2)), [1, 7]);
  assert.deepEqual(await idsOf(posts), range(12));
});

test('a relation loads once, and then answers first, count and exists from memory', async () => {
  const posts = all(Post);
  const queries = await queriesDuring(async () => {
    const [loaded] = await Promise.all([posts.load(), posts.load()]);
    loaded.reverse();
    assert.deepEqual([(await posts.first()).id, await posts.count(), await posts.exists()], [1, 12, true]);
  });
  assert.equal(queries.length, 1);
});

test('where takes lists, null and comparisons', async () => {
  const where = (...args) => idsOf(all(Post).where(...args));
  assert.deepEqual(await where('id', [2, '3', 'x']), [2, 3]);
  assert.deepEqual(await where('id', []), []);
  assert.deepEqual(await where({ score: null }), [5, 10]);
  assert.deepEqual(await where('score', [null, 2]), [2, 5, 8, 10, 11]);
  assert.deepEqual(await where('score', '!=', [0, 1]), [2, 8, 11]);
  assert.equal((await where('score', '!=', null)).length, 10);
  assert.deepEqual(await where('id', '>', 10.5), [11, 12]);
  assert.deepEqual(await where('id', '<', '9'.repeat(30)), range(12));
  assert.deepEqual(await where('id', '>', 'abc'), []);
  assert.deepEqual(await where('title', { title: 1 }), []);
  assert.deepEqual(await where('title', 0), []);
});

test('contains ignores case and takes wildcards as text', async () => {
  assert.deepEqual(await idsOf(all(Post).where('title', 'contains', 'OST 1')), [1, 10, 11, 12]);
  for (const text of ['%', '_', '!', '\\', '\0'])
    assert.equal(await all(Post).where('title', 'contains', text).count(), 0);
});

test('a mistake in a relation is named', async () => {
  assert.throws(() => all(Post).where({ author_id: undefined }), { code: 'E_INVALID_OPTION' });
  assert.throws(() => all(Post).where('id', Promise.resolve(1)), /await a promise/);
  assert.throws(() => all(Post).where('id', '==', 1), { code: 'E_INVALID_OPTION' });
  assert.throws(() => all(Post).orderBy('id', 'up'), { code: 'E_INVALID_OPTION' });
  assert.throws(() => all(Post).limit(-1), { code: 'E_INVALID_OPTION' });
  assert.throws(() => all(Post).paginate({ size: 3 }), { code: 'E_UNKNOWN_OPTION' });
  assert.throws(() => all(Post).scope('publishd'), /Did you mean published/);
  assert.throws(() => all(Post).scope('constructor'), { code: 'E_UNKNOWN_SCOPE' });
  await assert.rejects(all(Post).orderBy('titel').load(), /E_UNKNOWN_COLUMN.*\nDid you mean title/);
  class Draft extends Model {
    static scopes = { broken: () => {} };
  }
  assert.throws(() => all(Draft).scope('broken'), { code: 'E_INVALID_SCOPE' });
});

test('null sorts lowest, and the key breaks ties', async () => {
  const ascending = [5, 10, 3, 6, 9, 12, 1, 4, 7, 2, 8, 11];
  assert.deepEqual(await idsOf(all(Post).orderBy('score')), ascending);
  assert.deepEqual(await idsOf(all(Post).orderBy('title').reorder('score', 'desc')), ascending.toReversed());
});

test('count, first and exists respect limit and offset', async () => {
  assert.equal(await all(Post).limit(5).count(), 5);
  assert.equal(await all(Post).offset(10).limit(5).count(), 2);
  assert.deepEqual(await idsOf(all(Post).offset(10)), [11, 12]);
  assert.equal((await all(Post).offset(3).first()).id, 4);
  assert.equal(await all(Post).limit(0).first(), null);
  assert.deepEqual([await all(Post).offset(11).exists(), await all(Post).offset(12).exists()], [true, false]);
});

test('find gives null for a malformed or oversized id', async () => {
  assert.equal((await all(Post).find('1')).title, 'Post 1');
  const malformed = ['abc', '1e3', '1e0', '1abc', '01', ' 1', '1.0', '+1', '', '1\0', '9'.repeat(30), '3000000000'];
  for (const id of [...malformed, 999, 3e9, 1.5, Number.NaN, true, null, undefined, [1], { id: 1 }]) {
    assert.equal(await all(Post).find(id), null, `for ${JSON.stringify(id)}`);
  }
  for (const slug of [null, undefined, 'a\0']) assert.equal(await all(Post).findBy('slug', slug), null);
});

test('find stays inside scopes and limits, but looks on every page', async () => {
  assert.equal(await all(Post).scope('published').find(2), null);
  assert.equal(await all(Post).limit(3).find(4), null);
  assert.equal((await all(Post).offset(1).limit(3).find(4)).id, 4);
  assert.equal((await all(Post).paginate({ perPage: 2 }).findBy('title', 'Post 9')).id, 9);
});

test('a page knows its place', async () => {
  const place = async (page, posts = all(Post)) => {
    const list = posts.paginate({ page, perPage: 5 });
    const facts = [list.count(), list.total(), list.pageCount(), list.previousPage(), list.nextPage(), idsOf(list)];
    return [list.page, ...(await Promise.all(facts))];
  };
  assert.deepEqual(await place(undefined), [1, 5, 12, 3, null, 2, [1, 2, 3, 4, 5]]);
  assert.deepEqual(await place('3'), [3, 2, 12, 3, 2, null, [11, 12]]);
  assert.deepEqual(await place(9), [9, 0, 12, 3, 3, null, []]);
  assert.deepEqual(await place(2, all(Post).limit(7)), [2, 2, 7, 2, 1, null, [6, 7]]);
  assert.deepEqual(await place(1, all(Note)), [1, 0, 0, 1, null, null, []]);
});

test('a bad page is the first, and a huge one is empty', async () => {
  for (const page of ['abc', '', '0', -1, '1e3', '2.5', ['2'], {}, null, Number.NaN]) {
    assert.equal(all(Post).paginate({ page }).page, 1);
  }
  for (const page of ['9'.repeat(30), '9'.repeat(400), Infinity]) {
    assert.deepEqual(await all(Post).paginate({ page }).load(), []);
  }
});

test('an orWhere in raw knex cannot widen the scope', async () => {
  const either = (builder) => builder.where('id', 1).orWhere('id', 2);
  assert.deepEqual(await idsOf(all(Post).scope('published').query(either)), [1]);
  assert.deepEqual(await idsOf(all(Post).query(either).scope('published')), [1]);
});

test('raw joins, groups and limits still count and paginate rightly', async () => {
  const commented = all(Post).query((builder) => builder.join('comments', 'comments.post_id', 'posts.id').distinct());
  assert.equal(await commented.count(), 9);
  assert.deepEqual(await idsOf(commented.where('comments.user_id', 3).paginate({ page: 2, perPage: 2 })), [11]);
  const perAuthor = all(Post).query((builder) =>
    builder.select('author_id').count({ posts: '*' }).groupBy('author_id'),
  );
  assert.equal(await perAuthor.count(), 3);
  assert.deepEqual({ ...(await perAuthor.orderBy('author_id').first()) }, { author_id: 1, posts: 4 });
  const three = all(Post).query((builder) => builder.limit(3));
  assert.deepEqual(await idsOf(three.paginate({ page: 2, perPage: 2 })), [3]);
});

test('withBuilder hands over the scoped builder, and notices a write', async () => {
  const records = new Records(db);
  const unscored = records.all(Post).where({ score: null });
  assert.deepEqual(await unscored.orderBy('id').withBuilder((builder) => builder.pluck('id')), [5, 10]);
  const slugged = records.all(Post).where('slug', '!=', null);
  assert.equal(await slugged.count(), 0);
  await unscored.withBuilder((builder) => builder.update({ slug: 'x' }));
  assert.equal(await slugged.count(), 2);
});

test('only association keys and plain equalities are pinned, and build cannot override them', async () => {
  const post = await all(Post).find(3);
  const comments = post.comments().scope('approved').where('user_id', [1, 2]).where('id', '>', 0);
  assert.deepEqual(pinnedValues(comments), { approved: true, post_id: 3 });
  assert.deepEqual({ ...comments.build({ post_id: 9, body: 'Hi' }) }, { post_id: 3, body: 'Hi', approved: true });
  assert.deepEqual(pinnedValues(post.notes()), { subject_id: 3, subject_type: 'Post' });
  assert.equal(post.notes().model, Note);
});

test('batches give the same records as load, in any order and window', async () => {
  const relations = [
    all(Post),
    all(Post).orderBy('score'),
    all(Post).orderBy('score', 'desc'),
    all(Post).orderBy('published', 'desc').orderBy('score').orderBy('title', 'desc'),
    all(Post).offset(2).limit(7),
    all(Post).query((builder) => builder.orderByRaw('author_id desc')),
  ];
  for (const relation of relations) {
    for (const size of [1, 5]) {
      const seen = [];
      for await (const batch of relation.batches(size)) {
        assert.ok(batch.length <= size);
        seen.push(...ids(batch));
      }
      assert.deepEqual(seen, await idsOf(relation));
    }
  }
});

test('batches skip no row when the reader deletes the ones it has seen', async () => {
  await db('notes').insert(range(7).map((subject_id) => ({ subject_id })));
  const records = new Records(db);
  for await (const batch of records.all(Note).batches(2)) for (const note of batch) await records.destroy(note);
  assert.equal(await all(Note).count(), 0);
});

test('for await goes through a relation', async () => {
  const seen = [];
  for await (const post of all(Post).scope('by', 1)) seen.push(post.id);
  assert.deepEqual(seen, [3, 6, 9, 12]);
});

test('with no join, a name with a dot is checked as any other, and never reaches SQL', async () => {
  const queries = await queriesDuring(async () => {
    await assert.rejects(all(Post).orderBy('users.password').load(), { code: 'E_UNKNOWN_COLUMN' });
    await assert.rejects(all(Post).where('users.password', 'x').load(), { code: 'E_UNKNOWN_COLUMN' });
  });
  assert.deepEqual(queries, []);
});

test('a relation is never turned into JSON as an empty object', () => {
  assert.throws(() => JSON.stringify({ posts: all(Post) }), { code: 'E_UNLOADED_RELATION' });
});
