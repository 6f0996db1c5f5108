import assert from 'node:assert/strict';
import { beforeEach, test } from 'node:test';
import { manyToMany, Records, resources } from 'koa-context-exposer';
import { form, json } from '../support/requests.js';
import { count, db, journal, newest, Post, plain, queriesDuring, row, Tag } from './journal.js';

beforeEach(async () => {
  await db('tags').insert(['red', 'green', 'secret'].map((name, index) => ({ id: index + 1, name })));
  await db('posts_tags').insert([1, 2].map((post_id) => ({ post_id, tag_id: 1 })));
});

const linksOf = (post_id) => db('posts_tags').where({ post_id }).orderBy('tag_id').pluck('tag_id');
const patch = { method: 'PATCH' };

const editor = (control) =>
  `{% call(f) ctx.h.form(ctx.post) %}{{ f.errorSummary }}{{ f.field("tag_ids", ${control}, choices=[1, 2]) }}{% endcall %}`;
const ticked = (html) => [...html.matchAll(/value="(\d)" (?:checked|selected)/g)].map(([, id]) => Number(id));

const blog = (t, control = 'type="checkbox"') =>
  journal(t, (router) => resources(router, 'posts', plain(Post, { permit: ['title', 'slug', 'tag_ids'] })), {
    views: { 'posts/new.njk': editor(control), 'posts/edit.njk': editor(control) },
  });

for (const control of ['type="checkbox"', 'multiple=true']) {
  test(`a form with ${control} shows the links, and after a refusal what was chosen`, async (t) => {
    const { text, visit } = await blog(t, control);
    assert.deepEqual(ticked(await text('/posts/new')), []);
    assert.deepEqual(ticked(await text('/posts/1/edit')), [1]);
    assert.match(await text('/posts/1/edit'), />Tags</);
    const { status, body } = await visit('/posts/1', form('post[title]=&post[tag_ids][]=&post[tag_ids][]=2', patch));
    assert.deepEqual([status, ticked(body), await linksOf(1)], [422, [2], [1]]);
  });
}

test('tag_ids links a new record, and changes and clears the links of that record alone', async (t) => {
  const { visit } = await blog(t);
  await visit('/posts', form('post[title]=New&post[tag_ids][]=&post[tag_ids][]=1&post[tag_ids][]=2&post[tag_ids][]=2'));
  const { id } = await newest('posts');
  assert.deepEqual(await linksOf(id), [1, 2]);
  await visit(`/posts/${id}`, json({ tag_ids: [2, '3'] }, { ...patch, accept: 'text/html' }));
  assert.deepEqual(await linksOf(id), [2, 3]);
  await visit(`/posts/${id}`, form('post[tag_ids][]=', patch));
  assert.deepEqual([await linksOf(id), await linksOf(1), await linksOf(2)], [[], [1], [1]]);
});

test('a form that does not name the field keeps the links', async (t) => {
  const { text } = await blog(t);
  assert.equal(await text('/posts/1', form('post[title]=Other', { method: 'PUT' })), '→ /posts/1');
  assert.deepEqual(await linksOf(1), [1]);
});

test('an id that names nothing is an error on the field, and nothing is written', async (t) => {
  const { visit } = await blog(t);
  for (const tag_ids of [[2, 99], ['2abc'], ['9'.repeat(30)], ['\0'], [1.5], [[{}]], { a: 1 }, true]) {
    const { status, body } = await visit('/posts/1', json({ title: 'X', tag_ids }, { ...patch, accept: 'text/html' }));
    assert.equal(status, 422, JSON.stringify(tag_ids));
    assert.match(body, /Tags: (has a choice that does not exist|must be a list of ids)/);
  }
  assert.deepEqual([await linksOf(1), (await row('posts', 1)).title], [[1], 'First']);
});

test('outside a transaction too, the links and the row stand or fall together', async () => {
  const records = new Records(db);
  const post = await records.all(Post).find(1);
  await records.assign(post, { slug: 'second', tag_ids: [2] });
  assert.deepEqual([await records.save(post), await linksOf(1)], [false, [1]]);
  post.slug = 'free';
  assert.deepEqual([await records.save(post), await linksOf(1)], [true, [2]]);
  assert.equal((await post.tags().first()).name, 'green');
});

test('a saved tag_ids does not undo later links, and comes back after a rollback', async () => {
  const records = new Records(db);
  const post = await records.all(Post).find(1);
  await records.assign(post, { tag_ids: [' 2', 2] });
  await assert.rejects(records.transaction(() => records.save(post).then(() => Promise.reject(new Error('No.')))));
  assert.deepEqual([post.tag_ids, await linksOf(1)], [[2], [1]]);
  await records.save(post);
  await db('posts_tags').insert({ post_id: 1, tag_id: 3 });
  records.refresh();
  assert.deepEqual(await queriesDuring(() => records.save(post)), []);
  assert.deepEqual(await linksOf(1), [2, 3]);
});

test("an association's conditions bound what may be linked, and what is unlinked", async () => {
  class OpenPost extends Post {
    static modelName = 'Post';
    tags() {
      return manyToMany(this, Tag).where('name', '!=', 'secret').limit(1);
    }
  }
  await db('posts_tags').insert([2, 3].map((tag_id) => ({ post_id: 1, tag_id })));
  const records = new Records(db);
  const [one, other] = await records.all(OpenPost).limit(2).load();
  assert.equal(await records.save(Object.assign(one, { tag_ids: [] })), true);
  assert.equal(await records.save(Object.assign(other, { tag_ids: [3] })), false);
  assert.deepEqual([await linksOf(1), await linksOf(2)], [[3], [1]]);
});

test('thousands of links stay under the limits of the drivers', async () => {
  const tag_ids = Array.from({ length: 3000 }, (_item, index) => index + 10);
  const tags = tag_ids.map((id) => ({ id }));
  await db.batchInsert('tags', tags, 400);
  const records = new Records(db);
  assert.equal(await records.save(records.build(Post, { title: 'Many', tag_ids })), true);
  assert.equal(await count('posts_tags'), 3002);
});

test('a name that ends in _ids and has no many-to-many association is an unknown column', async () => {
  const records = new Records(db);
  for (const name of ['comment_ids', 'tga_ids'])
    await assert.rejects(records.assign(records.build(Post), { [name]: [1] }), { code: 'E_UNKNOWN_COLUMN' });
});
