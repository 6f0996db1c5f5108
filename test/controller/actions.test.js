import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, after, before, Controller, exposeCached, exposed } from 'koa-context-exposer';
import { pageOf, site } from '../support/site.js';
import { later } from '../support/templates.js';

const doing = (index) =>
  class PostsController extends Controller {
    index() {
      return index(this);
    }
  };

test('a page is HTML with status 200, even one that is empty or begins with text', async (t) => {
  for (const template of ['text', '']) {
    const { status, headers, body } = await pageOf(
      t,
      doing(() => {}),
      template,
    );
    assert.deepEqual([status, headers.get('content-type'), body], [200, 'text/html; charset=utf-8', template]);
  }
});

test('render chooses the template, the status and the block', async (t) => {
  const views = { 'posts/new.njk': 'new {% block b %}B{% endblock %}', 'shared/x.njk': 'shared', 'top.njk': 'top' };
  const answer = async (...args) => {
    const { status, body } = await pageOf(
      t,
      doing((self) => self.render(...args)),
      'index',
      { views },
    );
    return `${status} ${body}`;
  };
  assert.equal(await answer('new', { status: 422 }), '422 new B');
  assert.equal(await answer('new', { block: 'b' }), '200 B');
  assert.equal(await answer('shared/x'), '200 shared');
  assert.equal(await answer('/top'), '200 top');
});

test("a status or type set on Koa's context is kept, and a body or a 204 needs no template", async (t) => {
  const set = (fields) =>
    pageOf(
      t,
      doing((self) => Object.assign(self.koa, fields)),
      'page',
    );
  assert.deepEqual(await set({ status: 404 }).then(({ status, body }) => [status, body]), [404, 'page']);
  assert.equal((await set({ type: 'xml' })).headers.get('content-type'), 'application/xml');
  assert.equal((await set({ body: { a: 1 } })).body, '{"a":1}');
  assert.equal((await set({ status: 204 })).status, 204);
});

test('redirect answers 302 to a GET and 303 to a POST, and render may not follow it', async (t) => {
  const Class = doing((self) => self.redirect('/a b'));
  const { status, headers } = await pageOf(t, Class, '');
  assert.deepEqual([status, headers.get('location')], [302, '/a%20b']);
  assert.equal((await pageOf(t, Class, '', { init: { method: 'POST' } })).status, 303);
  const Twice = doing((self) => [self.redirect('/'), self.render()]);
  assert.equal((await pageOf(t, Twice, '')).error.code, 'E_RENDER_AFTER_REDIRECT');
});

test('hooks run in order around the action, by only and except, and all before the template', async (t) => {
  const log = [];
  class Base extends Controller {
    first = before(async () => log.push(await later('first')));
    last = after(() => log.push('after'));
  }
  class PostsController extends Base {
    second = before(() => log.push('second'), { only: ['index'] });
    notListed = before(() => log.push('no'), { only: ['show'] });
    excepted = before(() => log.push('no'), { only: ['index'], except: ['index'] });
    read = exposed(() => log.push('template'));
    index() {
      this.render();
      log.push('action');
    }
  }
  await pageOf(t, PostsController, '{{ ctx.read }}');
  assert.deepEqual(log, ['first', 'second', 'action', 'after', 'template']);
});

const answers = {
  302: (self) => self.redirect('/login'),
  401: (self) => self.render('login', { status: 401 }),
  200: (self) => Object.assign(self.koa, { body: 'stop' }),
  403: (self) => Object.assign(self.koa, { status: 403 }),
  404: (self) => Object.assign(self.koa, { status: 404 }),
  418: (self) => self.koa.throw(418),
};

for (const [expected, answer] of Object.entries(answers)) {
  test(`a before hook that answers ${expected} stops all that follows`, async (t) => {
    const ran = [];
    class PostsController extends Controller {
      guard = before(() => answer(this));
      next = before(() => ran.push('hook'));
      eager = exposeCached(() => ran.push('eager'), { eager: true });
      last = after(() => ran.push('after'));
      index() {
        ran.push('action');
      }
    }
    const { status, body } = await pageOf(t, PostsController, 'secret', { views: { 'posts/login.njk': 'login' } });
    assert.deepEqual([status, ran], [Number(expected), []]);
    assert.notEqual(body, 'secret');
  });
}

test('a subclass or a mixin overrides by name, and leaves its parent and siblings alone', async (t) => {
  class Base extends Controller {
    static controllerName = 'all';
    log = [];
    who = exposed(() => 'base');
    hooks = exposed(() => this.log.join('+'));
    guard = before(() => this.log.push('base'));
  }
  const Audited = (Parent) =>
    class extends Parent {
      audit = before(() => this.log.push('mixin'));
    };
  class Child extends Audited(Base) {
    who = exposed(() => 'child');
    guard = before(() => this.log.push('child'));
  }
  class Sibling extends Base {}
  const { visit } = await site(t, {
    views: { 'all/index.njk': '{{ ctx.who }} {{ ctx.hooks }}' },
    routes: (router) => [Child, Base, Sibling].map((Class) => router.get(`/${Class.name}`, action(Class, 'index'))),
  });
  const bodies = await Promise.all(['/Child', '/Base', '/Sibling'].map(async (path) => (await visit(path)).body));
  assert.deepEqual(bodies, ['child child+mixin', 'base base', 'base base']);
});
