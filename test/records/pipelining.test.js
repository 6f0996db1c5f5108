// Reads that begin together. On PostgreSQL they share a round trip, and everywhere each has its own outcome.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import knex from 'knex';
import { Model, Records } from 'koa-context-exposer';
import pg from 'pg';
import { createDatabase, dialect } from '../support/database.js';

class Apple extends Model {}
class Pear extends Model {}
class Plum extends Model {}

const onPostgres = { skip: dialect !== 'postgres' && 'Only PostgreSQL gets reads together' };

/** Three tables with a row each, whose reads have run before. `sent` has the connection of each read since. */
async function orchard(t, connection) {
  // Before the database is dropped.
  t.after(() => db === owner || db.destroy());
  const { db: owner, config } = await createDatabase();
  for (const [index, name] of ['apples', 'pears', 'plums'].entries()) {
    await owner.schema.createTable(name, (table) => [table.increments(), table.integer('size')]);
    await owner(name).insert({ size: -index - 1 });
  }
  const db = connection
    ? knex({ ...config, connection: { connectionString: config.connection, ...connection } })
    : owner;
  const together = (models = [Apple, Pear, Plum], records = new Records(db)) =>
    Promise.all(
      models.map((model) =>
        records
          .all(model)
          .first()
          .then(
            ({ id, ...fields }) => fields,
            ({ message }) => message.replace(/.* - /, ''),
          ),
      ),
    );
  const sent = [];
  db.on('query', ({ __knexUid }) => sent.push(__knexUid));
  const connections = async (work = together) => {
    sent.length = 0;
    await work();
    return new Set(sent).size;
  };
  /** Whether they come to share a connection. A busy machine can make any read slow for a while. */
  async function comeTogether(work) {
    for (let round = 0; round < 500; round++) if ((await connections(work)) === 1) return true;
    return false;
  }
  if (dialect === 'postgres' && !connection?.pipeline) assert.ok(await comeTogether());
  return { db, owner, together, connections, comeTogether };
}

const sizes = [{ size: -1 }, { size: -2 }, { size: -3 }];

test('one read that fails leaves the others their rows, and all follow a migration', async (t) => {
  const { db, together } = await orchard(t);
  assert.deepEqual(await together(), sizes);
  await db.schema.renameTable('pears', 'gone');
  const [apple, pear, plum] = await together();
  assert.deepEqual([apple, plum], [sizes[0], sizes[2]]);
  assert.match(pear, /pears/);
  await db.schema.renameTable('gone', 'pears');
  for (const name of ['apples', 'pears']) await db.raw('alter table ?? add column ripe integer default 7', [name]);
  for (let round = 0; round < 3; round++) {
    const rows = await together([Apple, Pear, Apple, Plum]);
    assert.deepEqual(rows, [{ size: -1, ripe: 7 }, { size: -2, ripe: 7 }, { size: -1, ripe: 7 }, sizes[2]]);
  }
});

test('quick reads of one request take one round trip, and two requests share none', onPostgres, async (t) => {
  const { together, connections, comeTogether } = await orchard(t);
  const { mock } = t.mock.method(pg.Client.prototype, 'query');
  assert.ok(await comeTogether(() => together(mock.resetCalls())));
  assert.equal(mock.callCount(), 1);
  assert.ok((await connections(() => Promise.all([together(), together()]))) >= 2);
});

test('a read that has been slow goes alone, and keeps no other waiting', onPostgres, async (t) => {
  const { owner, together, connections } = await orchard(t);
  async function whileLocked(work) {
    const holder = await owner.transaction();
    await holder.raw('lock table apples');
    try {
      return await work(holder);
    } finally {
      await holder.commit();
    }
  }
  const [slow] = await whileLocked(async (holder) => [together([Apple]), await holder.raw('select pg_sleep(0.05)')]);
  await slow;
  assert.ok((await connections()) > 1);
  const records = new Records(owner);
  const [waiting, rest] = await whileLocked(async () => [
    together([Apple], records),
    await together([Pear, Plum], records),
  ]);
  assert.deepEqual([...(await waiting), ...rest], sizes);
});

test("pg's own time limit and pipeline mode keep working", onPostgres, async (t) => {
  assert.deepEqual(await (await orchard(t, { pipeline: true })).together(), sizes);
  const { owner, together } = await orchard(t, { query_timeout: 1000 });
  const holder = await owner.transaction();
  await holder.raw('lock table apples');
  const outcome = await together([Apple]).finally(() => holder.commit());
  assert.deepEqual(outcome, ['Query read timeout']);
  assert.deepEqual(await together(), sizes);
});

test("an application's type parser is used, and may fail one read", onPostgres, async (t) => {
  const { together } = await orchard(t);
  const builtIn = pg.types.getTypeParser(pg.types.builtins.INT4);
  t.after(() => pg.types.setTypeParser(pg.types.builtins.INT4, builtIn));
  pg.types.setTypeParser(pg.types.builtins.INT4, (text) => (text === '-2' ? assert.fail('No pears.') : Math.abs(text)));
  assert.deepEqual(await together(), [{ size: 1 }, 'No pears.', { size: 3 }]);
});
