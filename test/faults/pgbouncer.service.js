// Prepared statements behind a real PgBouncer in transaction mode, which hands each query to any of its sessions.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import knex from 'knex';
import { Model, Records } from 'koa-context-exposer';
import { createDatabase, dialect } from '../support/database.js';

class Note extends Model {}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts one in front of that database, and gives the URL to reach it by. */
async function startPgBouncer(t, url) {
  const { hostname, port, username, password, pathname } = new URL(url);
  const [folder, ownPort] = [mkdtempSync(join(tmpdir(), 'pgbouncer-')), await freePort()];
  const server = `host=${hostname} port=${port || 5432} user=${username} ${password && `password=${password}`}`;
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]\n${pathname.slice(1)} = ${server}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${ownPort}
unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n`,
  );
  chmodSync(folder, 0o755);
  // It refuses to run as root. Debian puts it in a folder that is not on every PATH.
  const child = spawn(
    'pgbouncer',
    [...(process.getuid() === 0 ? ['-u', 'nobody'] : []), join(folder, 'pgbouncer.ini')],
    {
      env: { PATH: `${process.env.PATH}:/usr/sbin` },
      stdio: ['ignore', 'ignore', 'pipe'],
    },
  );
  const ended = once(child, 'exit');
  t.after(async () => {
    rmSync(folder, { recursive: true });
    child.kill('SIGTERM');
    await ended;
  });
  let log = '';
  await new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => {
      log += text;
      if (log.includes('process up')) resolve();
    });
    ended.then(() => reject(new Error(`PgBouncer ended: ${log}`)), reject);
  });
  return Object.assign(new URL(url), { hostname: '127.0.0.1', port: ownPort }).href;
}

const postgresOnly = { skip: dialect !== 'postgres' && 'PgBouncer is for PostgreSQL' };
const { db, config } = await createDatabase();

test('behind PgBouncer, two applications read the right rows and see no error', postgresOnly, async (t) => {
  await db.schema.createTable('notes', (table) => [table.increments(), table.string('text')]);
  await db('notes').insert(Array.from({ length: 20 }, (_item, index) => ({ text: `Note ${index + 1}` })));
  const connection = await startPgBouncer(t, config.connection);
  const applications = [0, 1].map(() => knex({ client: 'pg', connection, pool: { min: 0, max: 4 } }));
  const failures = [];
  for (const application of applications) application.on('query-error', (error) => failures.push(error));

  async function visit(application, id) {
    const records = new Records(application);
    const read = () =>
      Promise.all([
        records
          .all(Note)
          .find(id)
          .then(({ text }) => text),
        records.all(Note).where('id', '<=', id).count(),
      ]);
    assert.deepEqual(await (id % 4 === 0 ? records.transaction(read) : read()), [`Note ${id}`, id]);
  }
  const everyone = () =>
    Promise.all(Array.from({ length: 40 }, (_item, n) => visit(applications[n % 2], (n >> 1) + 1)));

  try {
    for (let round = 0; round < 3; round++) await everyone();
    assert.deepEqual(failures, []);

    // By now both have given up preparing, so a new kind of read leaves no statement in any session.
    const [application] = applications;
    await new Records(application).all(Note).where('text', 'contains', 'Note').count();
    const sessions = await Promise.all([0, 1, 2].map(() => application.transaction()));
    const held = await Promise.all(sessions.map((session) => session('pg_prepared_statements').pluck('statement')));
    await Promise.all(sessions.map((session) => session.commit()));
    assert.ok(held.flat().length > 0);
    assert.doesNotMatch(held.join(), / like /);
  } finally {
    await Promise.all(applications.map((application) => application.destroy()));
  }
});
