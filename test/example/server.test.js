import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { signedIn } from '../support/example.js';
import { client } from '../support/site.js';
import { folderWith } from '../support/templates.js';

const server = join(import.meta.dirname, '../../dist/example/server.js');
const production = { NODE_ENV: 'production', SESSION_SECRET: 'x'.repeat(32) };

/** Starts the real server, from another folder and with no variables but these. */
function start(t, variables) {
  const env = { PORT: '0', DATABASE_URL: ':memory:', ...variables };
  const child = spawn(process.execPath, [server], { env, cwd: folderWith() });
  t.after(() => child.kill('SIGKILL'));
  const ended = Promise.all([once(child, 'exit'), text(child.stderr)]).then(([[code], stderr]) => ({ code, stderr }));
  const printed = once(child.stdout, 'data').then(([line]) => String(line).match(/http:\/\/[^/]+/)[0]);
  const listening = () => Promise.race([printed, ended.then(({ stderr }) => assert.fail(stderr))]);
  return { child, ended, listening };
}

test('it uses PORT and DATABASE_URL on loopback, stops on SIGTERM, and keeps its data', async (t) => {
  const DATABASE_URL = join(folderWith(), 'site.sqlite');
  const first = start(t, { DATABASE_URL });
  const url = await first.listening();
  assert.equal(new URL(url).hostname, '127.0.0.1');
  await (await signedIn(url)).submit('/posts', {
    'post[title]': 'Still here',
    'post[body]': 'Text',
    'post[published]': '1',
  });
  const before = (await client(url).visit('/legacy')).body;
  first.child.kill('SIGTERM');
  assert.deepEqual(await first.ended, { code: 0, stderr: '' });
  assert.ok(existsSync(DATABASE_URL));

  assert.equal(await start(t, { DATABASE_URL, PORT: new URL(url).port, ...production }).listening(), url);
  assert.match(before, /Still here/);
  assert.equal((await client(url).visit('/legacy')).body, before);
});

test('a request under way at SIGTERM gets its answer', async (t) => {
  const { child, ended, listening } = start(t);
  const headers = { expect: '100-continue', 'content-type': 'application/x-www-form-urlencoded' };
  const pending = request(`${await listening()}/session`, { method: 'POST', headers });
  await once(pending, 'continue');
  child.kill('SIGTERM');
  const [response] = await once(pending.end('email=miriam@example.com&password=marginalia'), 'response');
  response.resume();
  assert.equal(response.statusCode, 303);
  assert.equal((await ended).code, 0);
});

const refusals = {
  'production with no secret': [{ NODE_ENV: 'production' }, /set SESSION_SECRET/],
  'production with a short secret': [{ ...production, SESSION_SECRET: 'short' }, /set SESSION_SECRET/],
  'production with DEVTOOLS=1': [{ ...production, DEVTOOLS: '1' }, /E_DEVTOOLS_IN_PRODUCTION/],
  'a PORT that is no number': [{ PORT: 'http' }, /PORT must be a number/],
  'an unknown kind of database': [{ DATABASE_URL: 'oracle://127.0.0.1/site' }, /DATABASE_URL must be/],
};

for (const [name, [variables, message]] of Object.entries(refusals)) {
  test(`it refuses ${name}`, async (t) => {
    const { code, stderr } = await start(t, variables).ended;
    assert.equal(code, 1);
    assert.match(stderr, message);
  });
}

test('it says what to do when its port is taken', async (t) => {
  const other = createServer().listen(0, '127.0.0.1');
  t.after(() => other.close());
  await once(other, 'listening');
  assert.match((await start(t, { PORT: String(other.address().port) }).ended).stderr, /Choose another port/);
});
