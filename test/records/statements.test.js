import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import knex from 'knex';
import { Model, Records } from 'koa-context-exposer';

class Note extends Model {}

/** SQLite whatever the suite runs on, with a list of the SQL that its connection is asked to prepare. */
async function notebook(t) {
  const prepared = [];
  const afterCreate = (connection, done) => {
    const prepare = connection.prepare.bind(connection);
    connection.prepare = (sql) => prepared.push(sql) && prepare(sql);
    done(null, connection);
  };
  const db = knex({
    client: 'better-sqlite3',
    connection: { filename: ':memory:' },
    useNullAsDefault: true,
    pool: { afterCreate },
    acquireConnectionTimeout: 5000,
  });
  t.after(() => db.destroy());
  await db.schema.createTable('notes', (table) => [table.increments(), table.string('text')]);
  await db('notes').insert([{ text: 'one' }, { text: 'two' }]);
  const read = async (id) => ({ ...(await new Records(db).all(Note).where({ id }).load())[0] });
  await read(1);
  prepared.length = 0;
  return { db, read, prepared };
}

test('on SQLite a read that comes again is not prepared again, and knex still reports it', async (t) => {
  const { db, read, prepared } = await notebook(t);
  const reported = [];
  db.on('query', ({ bindings }) => reported.push(bindings));
  assert.deepEqual(await Promise.all([read(2), read(1)]), [
    { id: 2, text: 'two' },
    { id: 1, text: 'one' },
  ]);
  assert.deepEqual(prepared, []);
  assert.deepEqual(reported, [[2], [1]]);
});

test('a kept statement follows a change of the table, and gives its connection back when it fails', async (t) => {
  const { db, read } = await notebook(t);
  await db.raw("alter table notes add column colour text default 'red'");
  assert.deepEqual(await read(1), { id: 1, text: 'one', colour: 'red' });
  await db.schema.dropTable('notes');
  await assert.rejects(read(1), /no such table/);
  assert.equal(db.client.pool.numUsed(), 0);
});

test('only so many statements are kept', async (t) => {
  const { read, prepared } = await notebook(t);
  for (let length = 2; length < 250; length++) await read(Array.from({ length }, (_item, index) => index));
  prepared.length = 0;
  await read(1);
  assert.equal(prepared.length, 1);
});

/** Counts how often the pool is asked for a connection from now on. */
function countLoans({ client }) {
  const counter = { loans: 0 };
  client.pool.on('acquireRequest', () => counter.loans++);
  return counter;
}

test('reads that follow each other take one connection, and give it back before anything is waited for', async (t) => {
  const { db } = await notebook(t);
  await setImmediate();
  const counter = countLoans(db);
  const notes = new Records(db).all(Note);
  await Promise.all([notes.find(1), notes.count()]);
  await notes.find(2);
  assert.equal(counter.loans, 1);
  await setImmediate();
  assert.equal(db.client.pool.numUsed(), 0);
});

test('a read does not overtake a write that waits for the connection, and requests share none', async (t) => {
  const { db } = await notebook(t);
  const counter = countLoans(db);
  const notes = new Records(db).all(Note);
  await notes.find(1);
  const written = db('notes').where({ id: 2 }).update({ text: 'changed' }).then();
  assert.equal((await notes.find(2)).text, 'changed');
  await written;
  await new Records(db).all(Note).find(1);
  assert.equal(counter.loans, 4);
});

test('a long list keeps every digit of an integer that turns up in it later', async (t) => {
  const { db } = await notebook(t);
  await db('notes').insert(Array.from({ length: 10 }, () => ({ text: 'more' })));
  const ids = async () => (await new Records(db).all(Note).load()).map(({ id }) => id);
  assert.deepEqual(await ids(), await ids());
  await db.raw('insert into notes (id) values (-9007199254740993), (9007199254740993)');
  const [lowest, ...others] = await ids();
  assert.deepEqual([lowest, others[0], others.at(-1)], ['-9007199254740993', 1, '9007199254740993']);
});

test("a transaction's statements are kept, and one caller's way of reading integers is not another's", async (t) => {
  const { db, prepared } = await notebook(t);
  const records = new Records(db);
  const ids = () =>
    records.transaction(async (trx) => [
      await trx('notes').pluck('id').options({ safeIntegers: true }),
      await trx('notes').pluck('id'),
    ]);
  await ids();
  prepared.length = 0;
  assert.deepEqual(await ids(), [
    [1n, 2n],
    [1, 2],
  ]);
  assert.deepEqual(prepared, []);
});

test("a tracing library that wraps knex's runner sees every read", async (t) => {
  const { db, read } = await notebook(t);
  const runner = Object.getPrototypeOf(db.client.runner(db('notes')));
  const [{ query }, seen] = [runner, []];
  t.after(() => Object.assign(runner, { query }));
  runner.query = function (sent) {
    seen.push(sent.bindings);
    return query.call(this, sent);
  };
  assert.equal((await read(2)).text, 'two');
  assert.deepEqual(seen, [[2]]);
});
