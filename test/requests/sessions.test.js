import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import Koa from 'koa';
import { action, Controller, exposer } from 'koa-context-exposer';
import CSRF from 'koa-csrf';
import { createSession } from 'koa-session';
import { form, multipart } from '../support/requests.js';
import { client, inProduction, serve } from '../support/site.js';
import { folderWith } from '../support/templates.js';

class NotesController extends Controller {
  static csrf = { except: ['hook'] };

  save() {
    this.koa.session.note = this.input.note;
    this.redirect('/', { notice: this.input.notice ?? `${this.koa.method} ${this.input.note}` });
  }

  hook() {
    this.koa.body = 'heard';
  }
}

const views = {
  'notes/index.njk': '{{ ctx.h.flash.notice }}|{{ ctx.h.csrfToken }}',
  'notes/plain.njk': 'plain{{ ctx.h.flash.notice }}',
};

/** `arrange` gets the application and the exposer, and gives the middleware in order. */
async function notes(t, arrange = (_app, ours) => [ours], keys = ['a secret for tests']) {
  const app = new Koa({ keys });
  const router = new Router()
    .get('/', action(NotesController, 'index'))
    .get('/plain', action(NotesController, 'plain'))
    .post('/hook', action(NotesController, 'hook'))
    .all('/save', action(NotesController, 'save'));
  for (const middleware of [...arrange(app, exposer({ views: folderWith(views) })), router.routes()])
    app.use(middleware);
  const served = await serve(t, app);
  const page = async () => (await served.visit('/')).body.split('|');
  return { ...served, token: async () => (await page())[1], notice: async () => (await page())[0] };
}

/** A form from a browser that does not say where the request comes from. */
function bare(fields, headers) {
  const init = form(fields, headers);
  if (!headers?.['sec-fetch-site']) delete init.headers['sec-fetch-site'];
  return init;
}

test("a form's token passes, in the body or a header, and only in its own session", async (t) => {
  const { visit, token, url } = await notes(t);
  const _csrf = await token();
  assert.notEqual(await token(), _csrf);
  assert.equal((await visit('/save', bare({ _csrf }))).status, 303);
  assert.equal((await visit('/save', bare({}, { 'x-csrf-token': _csrf }))).status, 303);
  const other = client(url);
  await other.visit('/');
  assert.equal((await other.visit('/save', form({ _csrf }))).status, 403);
});

test('with no token, a write needs to be same-origin, or to have no cookie and no sign of another site', async (t) => {
  const { url } = await notes(t);
  const cookie = 'a=1';
  const cases = [
    [{ cookie, 'sec-fetch-site': 'same-origin' }, 303],
    [{}, 303],
    [{ origin: url }, 303],
    [{ 'sec-fetch-site': 'cross-site', authorization: 'Bearer x' }, 303],
    [{ cookie }, 403],
    [{ cookie, 'sec-fetch-site': 'same-site' }, 403],
    [{ cookie, authorization: 'Bearer x' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ origin: 'https://elsewhere.example' }, 403],
    [{ origin: 'null' }, 403],
    ...[url.replace('//', '//1'), `${url}0`, url.replace(/:\d+$/, '')].map((origin) => [{ origin }, 403]),
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ 'sec-fetch-site': 'none' }, 303],
    [{ 'sec-fetch-site': 'cross-site', authorization: 'Token x' }, 303],
    ...['Basic x', 'Digest x', 'NTLM x', 'Negotiate x', 'Bearer'].map((authorization) => [
      { 'sec-fetch-site': 'cross-site', authorization },
      403,
    ]),
    [{ 'sec-fetch-site': 'same-origin', 'x-csrf-token': 'wrong' }, 403],
  ];
  for (const [headers, status] of cases)
    assert.equal((await client(url).visit('/save', bare({}, headers))).status, status, JSON.stringify(headers));
  assert.equal((await client(url).visit('/hook', bare({}, { cookie }))).body, 'heard');
});

test('a flash message is shown once, to its own user', async (t) => {
  const { visit, notice, url } = await notes(t);
  const { headers } = await visit('/save', form({ note: 'a' }));
  assert.match(headers.get('set-cookie'), /samesite=lax; httponly/);
  assert.equal((await client(url).visit('/plain')).body, 'plain');
  assert.deepEqual([await notice(), await notice()], ['POST a', '']);
});

test('a cookie that was tampered with is an empty session', async (t) => {
  const { visit, notice, cookies } = await notes(t);
  await visit('/save', form({ note: 'a' }));
  cookies.set('koa.sess', btoa(atob(cookies.get('koa.sess')).replace('POST', 'FAKE')));
  assert.equal(await notice(), '');
});

test('a long flash message is cut to fit the cookie, and a session that cannot fit is an error', async (t) => {
  const { visit, notice, cookies } = await notes(t);
  assert.equal((await visit('/save', form({ note: 'a', notice: '😀'.repeat(5000) }))).status, 303);
  assert.ok(cookies.get('koa.sess').length < 4088);
  assert.match(await notice(), /^😀{500,}…$/u);
  assert.equal((await visit('/save', form({ note: 'a'.repeat(4000) }))).error.code, 'E_SESSION_TOO_LARGE');
});

test('the longest cookie that is sent is one that browsers keep', async (t) => {
  const { visit, cookies } = await notes(t);
  let length = 2900;
  while ((await visit('/save', form({ note: 'a'.repeat(length), notice: '' }))).status === 303) length += 12;
  const size = `koa.sess=${cookies.get('koa.sess')}`.length;
  assert.ok(size > 4050 && size <= 4096, `${size} bytes`);
});

test('in production, only a page that uses the session needs keys', async (t) => {
  const { visit } = await inProduction(() => notes(t, undefined, null));
  const { status, headers } = await visit('/plain');
  assert.deepEqual([status, headers.get('set-cookie')], [200, null]);
  assert.equal((await visit('/')).error.code, 'E_NO_SESSION_KEYS');
});

test('a page with no form loads no library for sessions, tokens or bodies', () => {
  const script = `
    import { createRequire } from 'node:module';
    import Koa from 'koa';
    import { action, Controller, exposer } from 'koa-context-exposer';
    const app = new Koa().use(exposer({ views: process.argv[1] })).use(action(class NotesController extends Controller {}, 'plain'));
    const server = app.listen(0, '127.0.0.1', async () => {
      const page = await (await fetch('http://127.0.0.1:' + server.address().port)).text();
      console.log(page, Object.keys(createRequire(import.meta.url).cache).filter((file) => /node_modules.(koa-session|csrf|raw-body|iconv-lite|@fastify)/.test(file)));
      process.exit();
    });`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script, folderWith(views)], {
    cwd: import.meta.dirname,
    encoding: 'utf8',
  });
  assert.equal(stdout + stderr, 'plain []\n');
});

function storedSession(app) {
  const kept = new Map();
  const store = {
    get: async (key) => kept.get(key),
    set: async (key, value) => void kept.set(key, value),
    destroy: async (key) => void kept.delete(key),
  };
  return createSession({ key: 'own', store }, app);
}

const libraries = {
  '@koa/bodyparser': () => [bodyParser()],
  'koa-session': (app) => [storedSession(app)],
  'koa-csrf': () => [bodyParser(), new CSRF()],
  'all three': (app) => [storedSession(app), bodyParser(), new CSRF()],
};

for (const [name, make] of Object.entries(libraries)) {
  for (const place of ['before', 'after']) {
    test(`forms work with ${name} mounted ${place} exposer()`, async (t) => {
      const { visit, token, notice, cookies } = await notes(t, (app, ours) =>
        place === 'before' ? [...make(app), ours] : [ours, ...make(app)],
      );
      const _csrf = await token();
      for (const _method of ['POST', 'PATCH', 'DELETE']) {
        assert.equal((await visit('/save', bare({ _csrf, _method, note: 'é' }))).status, 303, _method);
        assert.equal(await notice(), `${_method} é`);
        assert.equal((await visit('/save', bare({ _csrf: 'wrong', _method }))).status, 403);
      }
      await visit('/save', multipart({ _method: 'PUT', note: 'part' }, { 'x-csrf-token': _csrf }));
      assert.equal(await notice(), 'PUT part');
      assert.equal(cookies.has('koa.sess'), !/session|three/.test(name));
    });
  }
}

test("the application's parser and its limits win", async (t) => {
  const { visit } = await notes(t, (_app, ours) => [ours, bodyParser({ formLimit: 10 })]);
  assert.equal((await visit('/save', form({ note: 'longer than ten' }))).status, 413);
});

test('a session that earlier middleware assigns to some requests is left alone', async (t) => {
  const own = {};
  const assign = (koa, next) => {
    if (koa.path === '/save') koa.session = own;
    return next();
  };
  const { visit, cookies } = await notes(t, (_app, ours) => [assign, ours]);
  await visit('/plain');
  await visit('/save', form({ note: 'a' }));
  assert.deepEqual([own.note, cookies.size], ['a', 0]);
});

test('a cookie signed with an older key opens and is signed anew, and one with no key of ours does not', async (t) => {
  const app = new Koa({ keys: ['old'] }).use(exposer({ views: folderWith() })).use((koa) => {
    koa.session.note ??= koa.query.note;
    koa.body = koa.session.note ?? 'none';
  });
  const { visit, url } = await serve(t, app);
  const signed = (await visit('/?note=kept')).headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
  const open = (keys, cookies = signed) => {
    app.keys = keys;
    return fetch(url, { headers: { cookie: cookies.join('; ') } });
  };
  const rotated = await open(['new', 'old']);
  assert.equal(await rotated.text(), 'kept');
  assert.match(rotated.headers.get('set-cookie'), /koa\.sess\.sig=\w|koa\.sess\.sig=-/);
  assert.equal(await (await open(['new'])).text(), 'none');
  for (const signature of [signed[1].slice(0, -1), `${signed[1].slice(0, -1)}é`])
    assert.equal(await (await open(['old'], [signed[0], signature])).text(), 'none');
});
