// What people write out of habit from plain Koa gets an error that says what to write here.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import knex from 'knex';
import { action, before, Controller, Decorator, decorate, exposeCached, mirrorState } from 'koa-context-exposer';
import { pageOf } from '../support/site.js';

const declaring = (Class) => () => action(Class, 'index');

async function errorOf(t, index, template = '') {
  class PostsController extends Controller {
    posts = exposeCached(() => []);
    index() {
      index(this);
    }
  }
  return (await pageOf(t, PostsController, template)).error;
}

test('an action or a hook written as middleware is refused when the route is declared', () => {
  class WithAction extends Controller {
    index(koa) {
      koa.body = '';
    }
  }
  class WithHook extends Controller {
    guard = before((_koa, next) => next());
  }
  assert.throws(declaring(WithAction), { code: 'E_TAKES_ARGUMENTS', message: /WithAction\.index.*this\.koa/s });
  assert.throws(declaring(WithHook), { code: 'E_TAKES_ARGUMENTS', message: /before\(\) in WithHook/ });
});

test('a declaration that lacks `static` is refused', () => {
  class PostsController extends Controller {
    integrations = [mirrorState()];
  }
  class UserDecorator extends Decorator {
    denies = ['hash'];
  }
  assert.throws(declaring(PostsController), { code: 'E_MISPLACED_DECLARATION', message: /integrations.*static/s });
  assert.throws(() => decorate({ hash: 'x' }, { with: UserDecorator }), { message: /UserDecorator\.denies.*static/s });
});

test("assigning to one of the framework's members names it", async (t) => {
  for (const name of ['page', 'view', 'records', 'params', 'koa', 'input']) {
    const error = await errorOf(t, (self) => Object.assign(self, { [name]: 2 }));
    assert.equal(error.code, 'E_RESERVED_NAME');
    assert.match(error.message, new RegExp(`PostsController declares "${name}"`));
  }
});

test('a value that is there but not exposed says how to expose it', async (t) => {
  assert.match((await errorOf(t, (self) => Object.assign(self, { posts: [] }), '{{ ctx.posts }}')).fix, /\.set\(\)/);
  assert.match((await errorOf(t, ({ koa }) => Object.assign(koa.state, { a: 1 }), '{{ ctx.a }}')).fix, /mirrorState/);
  assert.match((await errorOf(t, (self) => self.render('index', { title: 'A' }))).fix, /takes no locals/);
});

test('a knex builder in place of a function is told briefly', () => {
  class PostsController extends Controller {
    posts = exposeCached(knex({ client: 'pg' })('posts'));
  }
  assert.throws(declaring(PostsController), ({ problem }) => /QueryBuilder/.test(problem) && problem.length < 120);
});
