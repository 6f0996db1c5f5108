import assert from 'node:assert/strict';
import { test } from 'node:test';
import knex from 'knex';
import { before, Controller, exposeCached, exposed } from 'koa-context-exposer';
import { pageOf } from '../support/site.js';
import { later } from '../support/templates.js';

test('exposed runs once per read, with arguments; a false branch runs nothing', async (t) => {
  let runs = 0;
  class PostsController extends Controller {
    next = exposed(() => ++runs);
    add = exposed(async (a, b = 10) => a + b);
    drafts = exposed(() => assert.fail('read'));
  }
  const template =
    '{{ ctx.next }}{{ ctx.next() }} {{ ctx.add(1, 2) }} {{ ctx.add(1) }}{% if false %}{{ ctx.drafts }}{% endif %}';
  assert.equal((await pageOf(t, PostsController, template)).body, '12 3 11');
});

for (const value of [null, undefined, false, 0]) {
  test(`exposeCached keeps ${value}, for code and template alike`, async (t) => {
    let runs = 0;
    class PostsController extends Controller {
      now = exposeCached(() => void runs++ ?? value);
      slow = exposeCached(() => void runs++ ?? later(value));
      async index() {
        assert.deepEqual(await Promise.all([this.now(), this.slow(), this.slow()]), [value, value, value]);
      }
    }
    const { body } = await pageOf(t, PostsController, '{{ "yes" if ctx.now or ctx.slow else "no" }}');
    assert.deepEqual([body, runs], ['no', 2]);
  });
}

test('exposeCached keeps a failure, and one that no one waits for is harmless', async (t) => {
  let runs = 0;
  class PostsController extends Controller {
    thrown = exposeCached(() => assert.fail(`thrown ${++runs}`));
    rejected = exposeCached(async () => assert.fail(`rejected ${++runs}`));
    async index() {
      assert.throws(() => this.thrown(), /thrown 1/);
      assert.throws(() => this.thrown(), /thrown 1/);
      this.rejected();
      await later();
    }
  }
  assert.equal((await pageOf(t, PostsController, '{{ ctx.rejected }}')).error.message, 'rejected 2');
});

test('a knex builder runs once', async (t) => {
  const db = knex({ client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true });
  t.after(() => db.destroy());
  let queries = 0;
  db.on('query', () => queries++);
  class PostsController extends Controller {
    rows = exposeCached(() => this.db.select(this.db.raw('7 as n')));
    async index() {
      await this.rows();
      await this.rows();
    }
  }
  const { body } = await pageOf(t, PostsController, '{{ ctx.rows[0].n }}{{ ctx.rows | length }}', { db });
  assert.deepEqual([body, queries], ['71', 1]);
});

test('set replaces a value, even one under way, and reset forgets it', async (t) => {
  let runs = 0;
  class PostsController extends Controller {
    a = exposeCached(() => later(++runs));
    b = exposeCached(() => later(++runs));
    async index() {
      const first = this.a();
      this.a.set('set');
      await first;
      assert.equal(await this.a().then(String), 'set');
      await this.b();
      this.b.reset();
    }
  }
  assert.equal((await pageOf(t, PostsController, '{{ ctx.a }} {{ ctx.b }}')).body, 'set 3');
});

test('eager exposures load after the before hooks and before the listed actions', async (t) => {
  const log = [];
  class PostsController extends Controller {
    always = exposeCached(async () => log.push(await later('always')), { eager: true });
    listed = exposeCached(() => log.push('listed'), { eager: ['index'] });
    other = exposeCached(() => log.push('other'), { eager: ['show'] });
    guard = before(() => log.push('hook'));
    index() {
      log.push('action');
    }
  }
  await pageOf(t, PostsController, '');
  assert.deepEqual(log, ['hook', 'listed', 'always', 'action']);
});

test("an exposure's error reaches Koa whole, with the template line in its stack and not in the response", async (t) => {
  class Gone extends Error {
    status = 410;
    expose = true;
  }
  const gone = new Gone('That post is gone');
  const stack = gone.stack;
  class PostsController extends Controller {
    post = exposeCached(() => Promise.reject(gone));
  }
  for (const _again of [1, 2]) {
    const views = { 'posts/_post.njk': '\n{{ ctx.post.title }}' };
    const { status, body, error } = await pageOf(t, PostsController, '{{ renderCtx("posts/_post") }}', { views });
    assert.deepEqual([status, body], [410, 'That post is gone']);
    assert.equal(error, gone);
    assert.equal(error.stack, `${stack}\n    at template (posts/_post.njk:2:8)\n    at template (posts/index.njk:1:4)`);
    assert.equal(error.templatePlace.line, 2);
  }
});

test('a cached exposure refuses arguments, which it could only ignore', async (t) => {
  class PostsController extends Controller {
    posts = exposeCached(() => []);
  }
  const { error } = await pageOf(t, PostsController, '{{ ctx.posts(2) }}');
  assert.match(error.message, /^E_CACHED_ARGUMENTS: posts\/index.njk:1:8: PostsController's posts/);
});

test('using the database without one says how to give it', async (t) => {
  class PostsController extends Controller {
    posts = exposeCached(() => this.db('posts'));
  }
  assert.equal((await pageOf(t, PostsController, '{{ ctx.posts }}')).error.code, 'E_NO_DATABASE');
});
