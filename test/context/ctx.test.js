import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { action, before, Controller, exposeCached, exposed, renderCtx, ViewContext } from 'koa-context-exposer';
import { pageOf, site } from '../support/site.js';
import { later } from '../support/templates.js';

class BaseView extends ViewContext {
  inherited() {
    return 'inherited';
  }
}

class PostsView extends BaseView {
  #secret = 'private';
  _hidden = 'hidden';
  field = 'field';
  title = exposeCached(() => 'from the view');
  total = exposeCached(async () => (await this.controller.posts()).length);
  get getter() {
    return this.#secret.length;
  }
  async repeat(times = 1) {
    return this.page.action.repeat(times);
  }
  _helper() {}
  box() {
    return renderCtx(this, 'box', { text: later('<b>') });
  }
  async again() {
    await null;
    return renderCtx(this, 'posts/index');
  }
}

class PostsController extends Controller {
  static viewContext = PostsView;
  plain = 'plain';
  posts = exposeCached(() => later([1, 2]));
  title = exposed(() => 'from the controller');
  guard = before(() => {
    this.koa.state.user = 'Ann';
  });
  helper() {}
}

test("a view context's entries, methods, getters and fields are on ctx, and win over the controller's", async (t) => {
  const template =
    '{{ ctx.total }} {{ ctx.title }} {{ ctx.field }} {{ ctx.getter }} {{ ctx.inherited }} {{ ctx.repeat }} {{ ctx.repeat(2) }} {{ ctx["page"].action }}';
  assert.equal(
    (await pageOf(t, PostsController, template)).body,
    '2 from the view field 7 inherited index indexindex index',
  );
});

test('nothing else is on ctx', async (t) => {
  const names = [
    'controller',
    'koa',
    'db',
    'params',
    'constructor',
    'state',
    'user',
    'plain',
    'guard',
    'helper',
    'view',
  ];
  for (const name of [
    ...names,
    'render',
    'redirect',
    '_hidden',
    '_helper',
    '__proto__',
    'toString',
    'hasOwnProperty',
  ]) {
    const { error } = await pageOf(t, PostsController, `{{ ctx.${name} }}`);
    assert.equal(error?.code, 'E_UNKNOWN_EXPOSURE', name);
  }
});

test("a template gets no bare name, not from Koa's state either, and cannot change an entry", async (t) => {
  assert.equal(
    (await pageOf(t, PostsController, '[{{ user }}{{ state }}{{ posts }}{{ ctx.posts.reset }}]')).body,
    '[]',
  );
  assert.equal((await pageOf(t, PostsController, '{{ ctx.posts.set(1) }}')).error.code, 'E_NOT_CALLABLE');
});

test('an unknown name gives template, line and the nearest name', async (t) => {
  const { status, error } = await pageOf(t, PostsController, '\n{% for p in ctx.psots %}{% endfor %}');
  assert.equal(status, 500);
  assert.match(
    error.message,
    /^E_UNKNOWN_EXPOSURE: posts\/index.njk:2:17: PostsController .* ctx.psots.\nDid you mean ctx.posts\?/,
  );
});

test('a shared layout may ask for a name, and strict: false lets any template', async (t) => {
  const template =
    '{{ ctx.x is defined }} {{ ctx.x is undefined }} {{ ctx.x.y | default(1) }} {{ ctx.posts is defined }} {{ "x" in ctx }}';
  assert.equal((await pageOf(t, PostsController, template)).body, 'false true 1 true false');
  assert.equal((await pageOf(t, PostsController, '[{{ ctx.x }}]', { strict: false })).body, '[]');
  assert.equal((await pageOf(t, PostsController, '{{ 1 | default(ctx.x) }}')).error.code, 'E_UNKNOWN_EXPOSURE');
});

test('looking at ctx loads nothing, and JavaScript can read it but not write', async (t) => {
  let runs = 0;
  class LooksController extends Controller {
    posts = exposed(() => ++runs);
  }
  const { visit, exposer } = await site(t, {
    views: { 'looks/index.njk': '{{ grab(ctx) }}' },
    routes: (router) => router.get('/', action(LooksController, 'index')),
  });
  let ctx;
  exposer.environment.addGlobal('grab', (value) => {
    ctx = value;
  });
  await visit('/');
  assert.deepEqual(Object.keys(ctx), ['posts', 'page', 'h']);
  assert.equal(inspect(ctx, { getters: true, showHidden: true }), 'ctx { posts, page, h }');
  assert.equal(runs, 0);
  assert.deepEqual([ctx.posts, ctx.koa], [1, undefined]);
  assert.throws(() => Object.assign(ctx, { posts: 2 }), { code: 'E_READ_ONLY_CTX' });
});

test("a partial sees ctx, page and its locals at any depth, and none of its caller's variables", async (t) => {
  const views = {
    'outer.njk': '({{ a }}{{ i }}{{ set }}{{ renderCtx("inner.njk", { b: 2 }) }})',
    'inner.njk': '{% set leak = 1 %}<{{ a }}{{ b }} {{ ctx.total }} {{ page.action }}>',
  };
  const template = '{% set set = "s" %}{% for i in [9] %}{{ renderCtx("outer", { a: 1 }) }}{% endfor %}{{ leak }}';
  assert.equal((await pageOf(t, PostsController, template, { views })).body, '(1<2 2 index>)');
});

test('macros see ctx, page and renderCtx, imported ones too', async (t) => {
  const views = {
    'lib.njk': '{% macro m() %}{{ ctx.total }}{{ page.action }}{{ renderCtx("x") }}{% endmacro %}',
    'x.njk': 'x',
  };
  assert.equal((await pageOf(t, PostsController, '{% from "lib.njk" import m %}{{ m() }}', { views })).body, '2indexx');
});

test('renderCtx in code gives HTML that is escaped once', async (t) => {
  const views = { 'box.njk': '<p>{{ text }} {{ ctx.total }}</p>' };
  assert.equal((await pageOf(t, PostsController, '{{ ctx.box }}', { views })).body, '<p>&lt;b&gt; 2</p>');
  await assert.rejects(renderCtx({}, 'box'), { code: 'E_INVALID_OPTION' });
});

test('endless recursion through renderCtx in code ends', async (t) => {
  assert.equal((await pageOf(t, PostsController, '{{ ctx.again }}')).error.code, 'E_TEMPLATE_RECURSION');
});
