import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, before, Controller, exposeCached, exposed, ViewContext } from 'koa-context-exposer';
import { pageOf } from '../support/site.js';

test('exposures, hooks, getters and base members cannot be actions', () => {
  class PostsController extends Controller {
    posts = exposeCached(() => []);
    guard = before(() => {});
    field = 1;
    get getter() {
      return () => {};
    }
    _private() {}
    pageName() {}
  }
  const base = ['render', 'redirect', 'pageName', 'constructor', 'koa', 'toString', '__proto__'];
  for (const name of ['posts', 'guard', 'field', 'getter', '_private', ...base]) {
    assert.throws(() => action(PostsController, name), { code: 'E_NOT_AN_ACTION', message: /PostsController/ }, name);
  }
});

test('a reserved name fails when the route is declared', () => {
  for (const name of ['controller', 'koa', 'db', 'params', 'page', 'h', 'then']) {
    class PostsController extends Controller {
      [name] = exposed(() => 1);
    }
    class PostsView extends ViewContext {
      [name]() {}
    }
    class ViewedController extends Controller {
      static viewContext = PostsView;
    }
    assert.throws(
      () => action(PostsController, 'index'),
      { code: 'E_RESERVED_NAME', message: /PostsController/ },
      name,
    );
    assert.throws(() => action(ViewedController, 'index'), { code: 'E_RESERVED_NAME', message: /PostsView/ }, name);
  }
});

const mistakes = {
  'an unknown option': [
    () => exposeCached(() => 1, { eagre: true }),
    /E_UNKNOWN_OPTION.*PostsController.*\nDid you mean eager/,
  ],
  "a hook's unknown option": [() => before(() => {}, { exept: [] }), /E_UNKNOWN_OPTION/],
  'a string for only': [() => before(() => {}, { only: 'show' }), /E_INVALID_OPTION/],
  'a value for a function': [() => exposed(1), /E_INVALID_OPTION/],
  'a hook inside an array': [() => [before(() => {})], /E_MISPLACED_DECLARATION/],
};

for (const [name, [declare, message]] of Object.entries(mistakes)) {
  test(`${name} fails when the route is declared, after fields that read the request`, () => {
    class PostsController extends Controller {
      user = this.koa.state.user;
      initial = `${this.user.name.toUpperCase()[0]}${Number(this.params.id)}`;
      tags = [...this.koa.query.tags];
      field = declare();
    }
    assert.throws(() => action(PostsController, 'index'), message);
  });
}

test('a hook that could never run is refused, and so is an exposure that requests would share', () => {
  class PrivateController extends Controller {
    // biome-ignore lint/correctness/noUnusedPrivateClassMembers: that is the mistake under test
    #guard = before(() => {});
  }
  class StaticController extends Controller {
    static guard = before(() => {});
  }
  assert.throws(() => action(PrivateController, 'index'), { code: 'E_MISPLACED_DECLARATION' });
  assert.throws(() => action(StaticController, 'index'), { code: 'E_MISPLACED_DECLARATION' });
  assert.throws(() => exposeCached(() => 1), { code: 'E_MISPLACED_DECLARATION' });
  assert.throws(() => new Controller(), { code: 'E_OUTSIDE_REQUEST' });
});

test('declaring a route runs no exposure, and fields get the real request later', async (t) => {
  let runs = 0;
  class PostsController extends Controller {
    count = exposeCached(() => ++runs);
    early = this.count();
    filter = JSON.parse(this.koa.query.filter);
    shown = exposed(() => `${this.early} ${this.filter.a}`);
  }
  assert.equal((await pageOf(t, PostsController, '{{ ctx.shown }}', { path: '/?filter={"a":2}' })).body, '1 2');
});

test('what a throwing field hid from the check is checked at the first request', async (t) => {
  class PostsController extends Controller {
    url = new URL(this.koa.href);
    koa = exposed(() => 1);
  }
  assert.equal((await pageOf(t, PostsController, '')).error.code, 'E_RESERVED_NAME');
});

test('action() names what is wrong with its arguments', () => {
  class PostsController extends Controller {
    static viewContext = Object;
  }
  assert.throws(() => action(undefined, 'index'), /a subclass of Controller/);
  assert.throws(() => action(Controller), /an action's name/);
  assert.throws(() => action(PostsController, 'index'), /PostsController .*viewContext/);
});
