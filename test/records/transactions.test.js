import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Model, Records } from 'koa-context-exposer';
import { isPersisted } from '../../dist/records/index.js';
import { Comment, createBlog, Post, Tag, User } from './blog.js';

// With one connection, a statement that misses the transaction waits for ever on every database, not only on SQLite.
const { db, all } = await createBlog({ pool: { min: 1, max: 1 } });
const failure = new Error('Stop');
const tagged = (name) => all(Tag).where({ name }).count();

async function unseenModel(table) {
  await db.schema.createTable(table, (columns) => columns.increments());
  return class Unseen extends Model {
    static table = table;
  };
}

test('a relation made before a transaction is read inside it', async () => {
  const records = new Records(db);
  const tags = records.all(Tag);
  const post = await records.all(Post).first();
  const value = await records.transaction(async (transaction) => {
    assert.equal(records.db, transaction);
    await records.save(tags.build({ name: 'kept' }));
    return [await tags.count(), (await post.author()).name];
  });
  assert.deepEqual([value, records.db, await tagged('kept')], [[3, 'Bo'], db, 1]);
});

test("a transaction does not wait for another request's look at a table", async () => {
  const Unseen = await unseenModel('first_unseen');
  const records = new Records(db);
  let other;
  await records.transaction(async () => {
    other = all(Unseen).count();
    await new Promise(setImmediate);
    assert.equal(await records.all(Unseen).count(), 0);
  });
  assert.equal(await other, 0);
});

test('reads that start just before or while a transaction begins can be awaited inside it', async () => {
  const records = new Records(db);
  const before = records.all(await unseenModel('second_unseen')).count();
  const outcome = records.transaction(() => Promise.all([before, during]));
  const during = records.all(User).count();
  assert.deepEqual(await outcome, [0, 3]);
});

test('a read that is still under way when the work ends does not fail', async () => {
  const records = new Records(db);
  const Unseen = await unseenModel('third_unseen');
  let late;
  await records.transaction(() => {
    late = Promise.all([records.all(Unseen).count(), records.all(User).count()]);
  });
  assert.deepEqual(await late, [0, 3]);
});

test('a rollback undoes the rows, what was loaded and the records themselves', async () => {
  const records = new Records(db);
  const lost = records.all(Tag).where({ name: 'lost' });
  const [tag, post, comment] = [lost.build(), await records.all(Post).find(1), await records.all(Comment).find(1)];
  post.title = 'Retried';
  const work = async () => {
    await records.transaction(() => records.save(tag));
    await records.save(post);
    await records.destroy(comment);
    assert.equal(await lost.count(), 1);
    throw failure;
  };
  await assert.rejects(records.transaction(work), failure);
  assert.deepEqual([await lost.count(), { ...tag }], [0, { name: 'lost' }]);
  assert.deepEqual([isPersisted(tag), isPersisted(comment)], [false, true]);
  await records.save(post);
  assert.equal((await all(Post).find(1)).title, 'Retried');
});

test('a rejection with undefined is still a failure', async () => {
  await assert.rejects(new Records(db).transaction(() => Promise.reject()));
});

test('a violation leaves the transaction usable, for reads meanwhile too', async () => {
  const records = new Records(db);
  await records.transaction(async () => {
    let saving = true;
    const saved = records.save(records.build(User, { name: 'Ada' })).finally(() => {
      saving = false;
    });
    while (saving) assert.equal(await records.all(User).count(), 3);
    assert.equal(await saved, false);
    assert.equal(await records.destroy(await records.all(User).find(1)), false);
    assert.equal(await records.all(Post).find('99999999999'), null);
    await records.save(records.build(Tag, { name: 'after' }));
  });
  assert.equal(await tagged('after'), 1);
});

test('an inner transaction rolls back alone', async () => {
  const records = new Records(db);
  await records.transaction(async () => {
    const inner = records.transaction(async () => {
      await records.save(records.build(Tag, { name: 'inner' }));
      throw failure;
    });
    await assert.rejects(inner, failure);
    await records.save(records.build(Tag, { name: 'outer' }));
  });
  assert.deepEqual([await tagged('inner'), await tagged('outer')], [0, 1]);
});

test('transactions started together take turns, and fail apart', async () => {
  const records = new Records(db);
  const attempt = (name) =>
    records.transaction(async () => {
      await records.save(records.build(Tag, { name }));
      if (name === 'a') throw failure;
    });
  await Promise.allSettled(['a', 'b', 'c'].map(attempt));
  assert.deepEqual([await tagged('a'), await tagged('b'), await tagged('c')], [0, 1, 1]);
});
