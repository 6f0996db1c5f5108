import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Model, Records } from 'koa-context-exposer';
import { z } from 'zod';
import { isPersisted, keyOf, typedText } from '../../dist/records/index.js';
import { Comment, createBlog, Post, Tag, User } from './blog.js';

const { db, all, queriesDuring } = await createBlog();
const records = new Records(db);
const draft = (values) => records.build(Post, { title: 'Draft', author_id: 1, ...values });

async function refusal(record) {
  assert.equal(await records.save(record), false);
  return records.errors(record).fields;
}

test('a saved record gets its key, defaults and timestamps', async () => {
  const post = draft();
  assert.deepEqual([isPersisted(post), keyOf(post)], [false, undefined]);
  assert.equal(await records.save(post), true);
  assert.deepEqual([isPersisted(post), keyOf(post), post.published, post.slug], [true, 13, false, null]);
  assert.ok(post.created_at instanceof Date);
  assert.deepEqual(await all(Post).find(13), post);
});

test('only changed columns are written, so two edits of one row both stand', async () => {
  const [one, other] = [await records.all(Post).find(1), await records.all(Post).find(1)];
  one.title = 'Edited';
  other.score = 99;
  await records.save(one);
  await records.save(other);
  const { title, score, created_at, updated_at } = await all(Post).find(1);
  assert.deepEqual([title, score, created_at, updated_at instanceof Date], ['Edited', 99, null, true]);
});

test('a form sent back unchanged writes nothing', async () => {
  const post = await records.all(Post).find(2);
  await records.assign(post, { title: 'Post 2', score: '2', published: '0', editor_id: '' });
  assert.deepEqual(await queriesDuring(async () => assert.equal(await records.save(post), true)), []);
});

test('a Date changed in place is a change', async () => {
  const post = draft({ created_at: new Date('2020-01-01T00:00Z') });
  await records.save(post);
  post.created_at.setUTCFullYear(2021);
  await records.save(post);
  assert.deepEqual((await all(Post).find(post.id)).created_at, new Date('2021-01-01T00:00Z'));
});

test('assign leaves the key of a saved record alone, and rejects a name that is no column', async () => {
  const post = await records.all(Post).find(2);
  await records.assign(post, { id: '77' });
  assert.equal(post.id, 2);
  for (const name of ['author', '__proto__']) {
    await assert.rejects(records.assign(post, { [name]: {} }), { code: 'E_UNKNOWN_COLUMN' });
  }
});

test('a missing value for NOT NULL is a field error', async () => {
  const post = records.build(Post);
  await records.assign(post, { author_id: '', published: '' });
  assert.deepEqual(await refusal(post), { author_id: ['is required'], title: ['is required'] });
});

test('values set in code are checked as well', async () => {
  assert.deepEqual(Object.keys(await refusal(draft({ title: 'x'.repeat(21), score: 2 ** 31 }))), ['title', 'score']);
});

test('refused input stands until the field gets another value', async () => {
  const post = draft({ score: 1 });
  await records.assign(post, { score: 'many', editor_id: 'me' });
  assert.deepEqual([post.score, Object.keys(await refusal(post))], [1, ['score', 'editor_id']]);
  post.score = 2;
  await records.assign(post, { editor_id: '2' });
  assert.equal(typedText(post, 'score'), undefined);
  assert.equal(await records.save(post), true);
});

test("an async schema's issues become errors, and its output is what is stored", async () => {
  class Article extends Model {
    static table = 'posts';
    static schema = z
      .object({ title: z.string().trim().min(2, 'is too short'), score: z.number().nullish() })
      .refine(async ({ title }) => title !== 'Spam', 'No spam.')
      .transform((values) => ({ ...values, author_id: 2 }));
  }
  const article = records.build(Article, { title: ' a ' });
  assert.deepEqual(await refusal(article), { title: ['is too short'] });
  article.title = 'Spam';
  assert.deepEqual([await refusal(article), records.errors(article).general], [{}, ['No spam.']]);
  article.title = '  Fine ';
  assert.equal(await records.save(article), true);
  const { title, author_id } = await all(Post).find(article.id);
  assert.deepEqual([title, author_id, records.errors(article).size], ['Fine', 2, 0]);
});

test('a virtual field is cast and validated, and not written', async () => {
  class Member extends Model {
    static table = 'users';
    static columns = { terms: { type: 'boolean', virtual: true } };
    static schema = z.object({ terms: z.literal(true, 'must be accepted') });
  }
  const member = records.build(Member, { name: 'Di' });
  await records.assign(member, { terms: '0' });
  assert.deepEqual(await refusal(member), { terms: ['must be accepted'] });
  await records.assign(member, { terms: ['0', '1'] });
  assert.equal(await records.save(member), true);
});

test("the application's own errors stop a save and a destroy until they are cleared", async () => {
  const post = draft();
  await records.save(post);
  records.errors(post).add('Locked.');
  records.errors(post).add('title', 'is dull');
  assert.deepEqual([await records.save(post), await records.destroy(post)], [false, false]);
  assert.deepEqual(records.errors(post).toJSON(), { general: ['Locked.'], fields: { title: ['is dull'] } });
  records.errors(post).clear();
  assert.equal(await records.save(post), true);
});

test('a unique violation is an error on its field', async () => {
  assert.deepEqual(await refusal(records.build(User, { name: 'Ada' })), { name: ['is already taken'] });
  assert.deepEqual(await refusal(records.build(User, { id: 1, name: 'Zed' })), { id: ['is already taken'] });
  const user = await records.all(User).find(2);
  user.name = 'Ada';
  assert.deepEqual(await refusal(user), { name: ['is already taken'] });
});

test('in a unique pair the field that is no foreign key is blamed, whatever the text says', async () => {
  const slug = "title' for key 'PRIMARY' constraint failed: posts.title (title)=(";
  await records.save(draft({ slug }));
  assert.deepEqual(await refusal(draft({ slug })), { slug: ['is already taken'] });
});

test('a foreign-key violation is an error on the key that is wrong', async () => {
  assert.deepEqual(await refusal(draft({ editor_id: 99 })), { editor_id: ['does not exist'] });
  assert.deepEqual(await refusal(draft({ editor_id: 1, author_id: 99 })), { author_id: ['does not exist'] });
});

test('a failed check is a field error, and a generated column is read and never written', async () => {
  await db.raw(`create table boxes (id integer primary key, side integer check (side > 0),
    area integer generated always as (side * side) stored)`);
  class Box extends Model {}
  const box = records.build(Box, { id: 1, side: -1, area: 5 });
  assert.deepEqual(await refusal(box), { side: ['is invalid'] });
  box.side = 3;
  await records.save(box);
  assert.equal(box.area, 9);
});

test('an error that is not about the values is thrown', async () => {
  await db.schema.createTable('ghosts', (table) => table.increments());
  class Ghost extends Model {}
  await records.all(Ghost).load();
  await db.schema.dropTable('ghosts');
  await assert.rejects(records.save(records.build(Ghost)), /ghosts/);
});

test('destroy removes the row, and the record cannot be saved again', async () => {
  const comment = await records.all(Comment).find(1);
  assert.equal(await records.destroy(comment), true);
  assert.deepEqual(
    [await all(Comment).find(1), isPersisted(comment), await records.save(comment)],
    [null, false, false],
  );
});

test('a destroy that a foreign key refuses is an error on the record', async () => {
  const editor = records.build(User, { name: 'Ed' });
  await records.save(editor);
  await records.save(draft({ editor_id: editor.id }));
  for (const record of [await records.all(Tag).find(1), editor]) {
    assert.equal(await records.destroy(record), false);
    assert.deepEqual(records.errors(record).general, ['This record cannot be deleted while others refer to it.']);
    assert.equal(isPersisted(record), true);
  }
});

test('saving a record whose row is gone says so', async () => {
  const comment = await records.all(Comment).find(2);
  await db('comments').where({ id: 2 }).delete();
  comment.body = 'Late';
  assert.deepEqual([await refusal(comment), records.errors(comment).general], [{}, ['This record no longer exists.']]);
});

test('a record loaded without its key cannot be written', async () => {
  const post = await records
    .all(Post)
    .query((builder) => builder.select('title'))
    .first();
  await assert.rejects(records.destroy(post), { code: 'E_MISSING_KEY' });
});

test('a change of links alone sets updated_at', async () => {
  const post = Object.assign(await records.all(Post).find(12), { tag_ids: [1] });
  assert.equal(post.updated_at, null);
  assert.equal(await records.save(post), true);
  assert.ok((await all(Post).find(12)).updated_at instanceof Date);
});
