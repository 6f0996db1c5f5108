import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { action, Controller, exposeCached, exposed, exposer, renderCtx, ViewContext } from 'koa-context-exposer';
import { createDatabase } from '../support/database.js';
import { example, signedIn } from '../support/example.js';
import { inProduction, pageOf, site } from '../support/site.js';
import { folderWith, later } from '../support/templates.js';
import { sectionOf, textsOf, withoutInspector } from './text.js';

const { db } = await createDatabase();
await db.schema.createTable('users', (table) => table.integer('id'));

const whole = (content) => `<!doctype html><html><body>${content}</body></html>`;
const inspect = async (t, Class, content, options) =>
  (await pageOf(t, Class, whole(content), { devtools: true, db, ...options })).body;
const plainRoute = (t, answer, options) =>
  site(t, { devtools: true, routes: (router) => router.get('/', answer), ...options });

class PostsController extends Controller {
  total = exposeCached(() => later(3));
  double = exposed((number) => number * 2);
  drafts = exposeCached(() => []);
  user = exposed((id) => this.db('users').where({ id }));
  users = exposed((ids) => this.db('users').whereIn('id', ids));
  raw = exposed((id) => this.db.raw(`select ${id} as n`));

  index() {
    this.page.mode = 'preview';
  }
}

test('the page is the same but for the inspector, and its length is right', async (t) => {
  const { body, headers } = await pageOf(t, PostsController, whole('é{{ ctx.total }}'), { devtools: true });
  assert.equal(withoutInspector(body), whole('é3'));
  assert.equal(Number(headers.get('content-length')), Buffer.byteLength(body));
  assert.match(
    sectionOf(body, 'Page'),
    /PostsController name index_post_list action index type list id null mode preview/,
  );
});

test('without the option there is no inspector', async (t) => {
  assert.equal((await pageOf(t, PostsController, whole(''), { serverTiming: true })).body, whole(''));
});

test('it counts the reads and runs of each exposure, with their lines', async (t) => {
  const body = await inspect(
    t,
    PostsController,
    '{{ ctx.total }}\n{{ ctx.total }}\n{{ ctx.double(1) }}{{ ctx.double(2) }}',
  );
  const exposures = sectionOf(body, 'Exposures');
  assert.match(exposures, /total cached 2 reads · 1 run · posts\/index.njk:1, 2 /);
  assert.match(exposures, /double exposed 2 reads · 2 runs · posts\/index.njk:3 /);
  assert.match(exposures, /Not read: drafts raw user users$/);
});

test('it runs no exposure, getter or method, not even through pageName()', async (t) => {
  const ran = [];
  class View extends ViewContext {
    get title() {
      return ran.push('getter');
    }
    excerpt() {
      return ran.push('method');
    }
  }
  class NotesController extends Controller {
    static viewContext = View;
    note = exposeCached(() => ran.push('exposure'));
    pageName() {
      return `note_${this.note()}`;
    }
  }
  const body = await inspect(t, NotesController, '');
  assert.match(sectionOf(body, 'Exposures'), /Not read: excerpt note title/);
  assert.match(sectionOf(body, 'Page'), /name \(unknown\) action index/);
  assert.deepEqual(ran, []);
});

test('the template tree joins a partial in a loop into one branch', async (t) => {
  const views = { '_row.njk': '{{ ctx.total }}{% include "_cell.njk" %}', '_cell.njk': '' };
  const body = await inspect(t, PostsController, '{% for n in [1, 2, 3] %}{{ renderCtx("_row") }}{% endfor %}', {
    views,
  });
  assert.equal(sectionOf(body, 'Templates'), 'Templates posts/index.njk _row.njk ×3 _cell.njk ×3');
});

test('templates that wait at the same time keep their own lines', async (t) => {
  class PairsController extends PostsController {
    both = exposed(() => Promise.all(['_a', '_b'].map((name) => renderCtx(this, name, { db: this.db }))));
  }
  const views = { '_a.njk': '{{ db.raw("select 1 as a") }}', '_b.njk': '\n{{ db.raw("select 1 as b") }}' };
  const queries = sectionOf(await inspect(t, PairsController, '{{ ctx.both }}', { views }), 'SQL');
  assert.match(queries, /as a in both · _a.njk:1/);
  assert.match(queries, /as b in both · _b.njk:2/);
});

for (const [kind, read] of Object.entries({
  bound: 'user(n)',
  'in a list': 'users(range(n))',
  'in the SQL': 'raw(n)',
})) {
  test(`a query per row is a warning with its line, with values ${kind}`, async (t) => {
    const body = await inspect(t, PostsController, `{% for n in [1, 2, 3] %}\n{% set x = ctx.${read} %}{% endfor %}`);
    assert.match(textsOf(body, 'warning').join(), /^One query ran 3 times in \w+ · posts\/index.njk:2 select/);
    assert.match(textsOf(body, 'bar')[0], /3 queries 1 warning/);
  });
}

test('the same query from two lines is no warning', async (t) => {
  const body = await inspect(t, PostsController, '{{ ctx.user(1) }}\n{{ ctx.user(2) }}');
  assert.deepEqual(textsOf(body, 'warning'), []);
});

test('the query of an exposure that starts early has the line that reads it', async (t) => {
  class EarlyController extends PostsController {
    everyone = exposeCached(() => this.db('users'));
  }
  const body = await inspect(t, EarlyController, '{{ ctx.total }}\n\n{{ ctx.everyone }}');
  assert.match(sectionOf(body, 'SQL'), /in everyone · early\/index.njk:3$/);
});

test('it counts the hits and misses of fragments by line', async (t) => {
  const content = '{% for n in [1, 2, 3] %}\n{% cache "same" %}text{% endcache %}{% endfor %}';
  const text = sectionOf(await inspect(t, PostsController, content), 'Fragment cache');
  assert.equal(text, 'Fragment cache 2 hits · 1 miss posts/index.njk:2 2 hits · 1 miss');
});

test('a page that does more than a trace keeps says so', async (t) => {
  const body = await inspect(t, PostsController, '{% for n in range(20001) %}{{ ctx.drafts }}{% endfor %}');
  assert.match(textsOf(body, 'warning').join(), /Only the first 20000 steps/);
});

test('what it shows of the request is escaped', async (t) => {
  const { visit } = await site(t, {
    devtools: true,
    views: { 'posts/index.njk': whole('') },
    routes: (router) => router.get('/:id', action(PostsController, 'index')),
  });
  const { body } = await visit(`/${encodeURIComponent('</template><img src=x>')}`);
  assert.match(body, /&lt;img src=x&gt;/);
  assert.doesNotMatch(body, /<img/);
});

test('it goes after the real body tag, or at the end of a page that has none', async (t) => {
  const head = `<!doctype html><!-- <body> --><script>"<body>"</script><BODY data-x="a > b">`;
  const pages = [`${head}$& text`, '<!doctype html><h1>Hi</h1>'];
  const { visit } = await plainRoute(t, (koa) => {
    koa.body = pages[koa.query.n];
  });
  const { body } = await visit('/?n=0');
  assert.ok(body.startsWith(`${head}<template shadowrootmode`));
  assert.equal(withoutInspector(body), pages[0]);
  assert.equal(withoutInspector((await visit('/?n=1')).body), `${pages[1]}<div></div>`);
});

test('it leaves alone all that is not a page for a browser to show', async (t) => {
  const page = whole('');
  const answers = {
    fragment: (koa) => Object.assign(koa, { body: '<p>Part</p>' }),
    text: (koa) => Object.assign(koa, { type: 'text', body: page }),
    buffer: (koa) => Object.assign(koa, { type: 'html', body: Buffer.from(page) }),
    json: (koa) => Object.assign(koa, { body: { page } }),
    download: (koa) => Object.assign(koa, { body: page }).attachment('page.html'),
    page: (koa) => Object.assign(koa, { body: page }),
  };
  const { visit } = await plainRoute(t, (koa) => answers[koa.query.as](koa));
  for (const name of ['fragment', 'text', 'buffer', 'json', 'download'])
    assert.doesNotMatch((await visit(`/?as=${name}`)).body, /inspector/, name);
  for (const headers of [{ 'HX-Request': 'true' }, { 'Turbo-Frame': 'list' }, { 'Sec-Fetch-Dest': 'empty' }])
    assert.equal((await visit('/?as=page', { headers })).body, page);
});

test("the page's tag ignores the inspector, so earlier middleware can answer 304", async (t) => {
  async function conditional(koa, next) {
    await next();
    koa.etag ||= createHash('sha1').update(koa.body).digest('hex');
    if (koa.fresh) koa.status = 304;
  }
  let visits = 0;
  const { visit } = await plainRoute(
    t,
    async (koa) => {
      if (visits++) await db('users');
      koa.body = whole('');
    },
    { db, use: [conditional] },
  );
  const headers = { 'If-None-Match': (await visit('/')).headers.get('etag'), 'Cache-Control': 'max-age=0' };
  assert.equal((await visit('/', { headers })).status, 304);
});

test("a security policy gains the inspector's stylesheet only where it would block it", async (t) => {
  const { visit } = await plainRoute(t, (koa) => {
    koa.set('Content-Security-Policy', koa.query.policy);
    koa.body = whole('');
  });
  const sent = async (policy) =>
    (await visit(`/?${new URLSearchParams({ policy })}`)).headers.get('content-security-policy');
  assert.match(await sent("default-src 'self'"), /^default-src 'self'; style-src-elem 'self' 'sha256-[^ ]+'$/);
  assert.match(await sent("style-src-elem 'none'"), /^style-src-elem 'sha256-[^ ]+'$/);
  for (const policy of ["style-src 'unsafe-inline'", "img-src 'self'"]) assert.equal(await sent(policy), policy);
});

test('the example has it with DEVTOOLS=1, warns of nothing, and keeps its 304s and blocks', async (t) => {
  const { url, visit } = await example(t, { DEVTOOLS: '1' });
  const editor = await signedIn(url);
  for (const path of ['/posts', '/posts/50', '/events/1', '/users/1', '/admin/posts', '/legacy', '/nowhere']) {
    const { body } = await editor.visit(path);
    assert.equal(textsOf(body, 'bar').length, 1, path);
    assert.deepEqual(textsOf(body, 'warning'), [], path);
  }
  const etag = (await visit('/posts')).headers.get('etag');
  const again = await visit('/posts', { headers: { 'If-None-Match': etag } });
  assert.deepEqual([again.status, again.body], [304, '']);
  assert.doesNotMatch((await visit('/posts', { headers: { 'HX-Target': 'stories' } })).body, /inspector/);
});

test('production refuses the option', async () => {
  await inProduction(() => {
    assert.throws(() => exposer({ views: folderWith(), devtools: true }), { code: 'E_DEVTOOLS_IN_PRODUCTION' });
  });
});

test('only an application with the option loads the tools', () => {
  const script = `
    import { Session } from 'node:inspector';
    import Koa from 'koa';
    import { exposer } from 'koa-context-exposer';
    const app = new Koa().use(exposer({ views: '.', errorPages: 'errors', serverTiming: true, devtools: process.argv[1] === 'on' }));
    app.silent = true;
    const server = app.use(() => { throw new Error(); }).listen(0, '127.0.0.1', async () => {
      await (await fetch('http://127.0.0.1:' + server.address().port)).text();
      const session = new Session();
      session.connect();
      session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
      session.post('Debugger.enable');
      server.close().closeAllConnections();
    });`;
  const loaded = (NODE_ENV, flag) =>
    String(
      execFileSync(process.execPath, ['--input-type=module', '-e', script, flag], {
        env: { ...process.env, NODE_ENV },
        cwd: import.meta.dirname,
      }),
    );
  assert.match(loaded('development', 'on'), /dist\/devtools\//);
  assert.doesNotMatch(loaded('production', 'off'), /dist\/devtools\//);
});
