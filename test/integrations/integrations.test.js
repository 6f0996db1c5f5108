import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  action,
  bareNames,
  before,
  Controller,
  Decorator,
  decorateBeforeRender,
  exposeCached,
  exposed,
  mirrorFields,
  mirrorState,
} from 'koa-context-exposer';
import { pageOf, site } from '../support/site.js';
import { later } from '../support/templates.js';

class Post {
  title = 'bare';
}

class PostDecorator extends Decorator {
  get title() {
    return `(${this.object.title})`;
  }
}

class LoudDecorator extends Decorator {
  get title() {
    return this.object.title.toUpperCase();
  }
}

const decorators = [PostDecorator, LoudDecorator];
const withState = (state) => [(koa, next) => Object.assign(koa.state, state) && next()];
const using = (...integrations) =>
  class PagesController extends Controller {
    static integrations = integrations;
  };

async function bodyOf(t, Class, template, state = {}) {
  const { body, error } = await pageOf(t, Class, template, { decorators, use: withState(state) });
  return error?.code ?? body;
}

/** The framework's warnings from now until the test ends. */
function warnings(t) {
  const { mock } = t.mock.method(process, 'emitWarning', () => {});
  return () => mock.calls.map((call) => call.arguments[0]);
}

test("without the mirror, Koa's state is not on ctx", async (t) => {
  assert.equal(await bodyOf(t, using(), '{{ ctx.user }}', { user: 'Ann' }), 'E_UNKNOWN_EXPOSURE');
});

test('mirrorState shows the state as it is when the template reads it', async (t) => {
  class PagesController extends using(mirrorState()) {
    change = exposed(() => {
      this.koa.state = { user: later('Bo') };
    });
  }
  assert.equal(
    await bodyOf(t, PagesController, '{{ ctx.user }} {{ ctx.change }}{{ ctx.user }}', { user: 'Ann' }),
    'Ann Bo',
  );
});

test('a declared entry wins over the state, and reserved names stay reserved', async (t) => {
  class PagesController extends using(mirrorState()) {
    user = exposed(() => 'declared');
  }
  const state = { user: 'state', page: 7, db: 'leak' };
  assert.equal(await bodyOf(t, PagesController, '{{ ctx.user }} {{ ctx.page.action }}', state), 'declared index');
  assert.equal(await bodyOf(t, PagesController, '{{ ctx.db }}', state), 'E_UNKNOWN_EXPOSURE');
});

test('an absent key is undefined only if the mirror could supply it, and except wins over only', async (t) => {
  const Class = using(mirrorState({ only: ['a', 'b', 'c'], except: ['b'] }));
  const state = { a: 1, b: 2, d: 4 };
  assert.equal(await bodyOf(t, Class, '{{ ctx.a }}[{{ ctx.c }}]', state), '1[]');
  for (const name of ['b', 'd']) assert.equal(await bodyOf(t, Class, `{{ ctx.${name} }}`, state), 'E_UNKNOWN_EXPOSURE');
});

test('a function in the state is called as the legacy template called it', async (t) => {
  assert.equal(await bodyOf(t, using(mirrorState()), '{{ ctx.twice(2) }}', { twice: (n) => n * 2 }), '4');
});

const assigning = (...integrations) =>
  class PagesController extends using(...integrations) {
    hook = before(() => {});
    hidden = exposed(() => 'hidden', { expose: false });
    own = exposed(() => new Post());

    index() {
      Object.assign(this, { post: new Post(), posts: [new Post()], _private: 'private' });
    }
  };
const fields = '{{ ctx.post.title }}|{{ ctx.posts[0].title }}|{{ ctx.own.title }}';

test('mirrorFields shows plain assigned fields, and nothing else of the controller', async (t) => {
  const template = `${fields}{{ ctx._private }}{{ ctx.hook }}{{ ctx.hidden }}{{ ctx.index }}`;
  assert.equal(await bodyOf(t, assigning(mirrorFields()), template), 'bare|bare|bare');
});

test('mirrorFields decorates on request, and `for` chooses collections or single values', async (t) => {
  const shown = (...options) => bodyOf(t, assigning(...options.map((one) => mirrorFields(one))), fields);
  assert.equal(await shown({ decorate: true }), '(bare)|(bare)|bare');
  assert.equal(await shown({ for: 'collections' }), '|bare|bare');
  assert.equal(await shown({ for: 'singles' }, { for: 'collections', decorate: true }), 'bare|(bare)|bare');
  assert.equal(await shown({ except: ['posts'] }), 'E_UNKNOWN_EXPOSURE');
});

test('decorateBeforeRender decorates what the template reads, and runs nothing else', async (t) => {
  class PagesController extends using(decorateBeforeRender({ except: ['plain'] })) {
    post = exposeCached(() => later(new Post()));
    posts = exposed(() => [new Post()]);
    plain = exposed(() => new Post());
    unread = exposed(() => assert.fail('ran'));
    inCode = exposed(async () => (await this.post()).title);
  }
  const template =
    '{{ ctx.post.title }} {{ ctx.post.title }} {{ ctx.posts[0].title }} {{ ctx.plain.title }} {{ ctx.inCode }}';
  assert.equal(await bodyOf(t, PagesController, template), '(bare) (bare) (bare) bare bare');
});

test("it asks the value's decorator(controller), then goes by modelName, then by class", async (t) => {
  const post = (more) => Object.assign(new Post(), more);
  class Named extends Post {
    static modelName = 'Loud';
  }
  const list = [
    post({ decorator: (controller) => controller.page.action === 'index' && LoudDecorator }),
    post({ decorator: () => 'Loud', modelName: 'Post' }),
    post({ decorator: () => undefined }),
    post({ modelName: 'Loud' }),
    new Named(),
  ];
  const Class = using(mirrorState(), decorateBeforeRender());
  assert.equal(await bodyOf(t, Class, '{{ ctx.list | join(" ", "title") }}', { list }), 'BARE BARE (bare) BARE BARE');
});

test('a value with no decorator passes as it is, without a warning', async (t) => {
  const heard = warnings(t);
  const state = { rows: Object.assign([{ a: 1 }], { total: 9 }), day: new Date(0), blank: null };
  const template = '{{ ctx.rows[0].a }} {{ ctx.rows.total }} {{ ctx.day.getUTCFullYear() }}{{ ctx.blank }}';
  assert.equal(await bodyOf(t, using(mirrorState(), decorateBeforeRender()), template, state), '1 9 1970');
  assert.deepEqual(heard(), []);
});

test('a decorator that is named and missing warns once, unless onMissing takes over', async (t) => {
  const heard = warnings(t);
  const state = { post: { title: 'bare', decorator: () => 'Gone' } };
  const template = '{{ ctx.post.title }} {{ ctx.post.title }}';
  const missing = [];
  const onMissing = (name, controller) => missing.push(`${name} ${controller.page.action}`);
  for (const options of [{}, { onMissing }])
    assert.equal(await bodyOf(t, using(mirrorState(), decorateBeforeRender(options)), template, state), 'bare bare');
  assert.equal(heard().length, 1);
  assert.match(heard()[0], /no decorator named Gone/);
  assert.equal(missing[0], 'Gone index');
});

test('automatic decoration never wraps twice, however many ask for it', async (t) => {
  class PagesController extends using(mirrorFields({ decorate: true }), decorateBeforeRender()) {
    post = new Post();
    posts = this.decorate([new Post()]);
    own = exposed(() => new Post(), { decorate: PostDecorator });
  }
  assert.equal(await bodyOf(t, PagesController, fields), '(bare)|(bare)|(bare)');
});

test('integrations are inherited, and one of the same name takes the place of the inherited one', async (t) => {
  class PagesController extends using(mirrorState(), decorateBeforeRender()) {
    static integrations = [mirrorState({ only: ['post'] })];
  }
  const state = { post: new Post(), token: 't' };
  assert.equal(await bodyOf(t, PagesController, '{{ ctx.post.title }}', state), '(bare)');
  assert.equal(await bodyOf(t, PagesController, '{{ ctx.token }}', state), 'E_UNKNOWN_EXPOSURE');
});

test("an application's own integration supplies and presents, within only and except", async (t) => {
  const query = { name: 'query', supply: ({ koa }) => koa.query };
  const shout = { name: 'shout', only: ['a', 'b'], except: ['b'], present: (value) => later(value.toUpperCase()) };
  assert.equal((await pageOf(t, using(query, shout), '{{ ctx.a }}{{ ctx.b }}', { path: '/?a=x&b=y' })).body, 'Xy');
});

test('bareNames answers an old template, with one warning per template and name', async (t) => {
  const heard = warnings(t);
  class PagesController extends using(mirrorState(), bareNames({ except: ['token'] })) {
    user = exposed(() => 'Ann');
  }
  const { visit } = await site(t, {
    use: withState({ town: 'Ely', token: 't' }),
    routes: (router) => router.get('/', action(PagesController, 'index')),
    views: {
      'pages/index.njk': '{{ user }}{{ user }} {{ town }}{{ token }}{{ nothing }} {% include "part.njk" %}',
      'part.njk': '{{ user }} {% for town in [1] %}{{ town }}{% endfor %}',
    },
  });
  for (const _turn of [1, 2]) assert.equal((await visit('/')).body, 'AnnAnn Ely Ann 1');
  assert.deepEqual(heard(), [
    'pages/index.njk reads the bare name user. Write ctx.user instead.',
    'pages/index.njk reads the bare name town. Write ctx.town instead.',
    'part.njk reads the bare name user. Write ctx.user instead.',
  ]);
});

test('an unknown option fails where it is declared', () => {
  for (const integration of [mirrorState, mirrorFields, decorateBeforeRender, bareNames])
    assert.throws(() => integration({ exept: [] }), /Did you mean except/);
  assert.throws(() => mirrorFields({ for: 'lists' }), { code: 'E_INVALID_OPTION' });
});

test("under bareNames, a global or a filter finds the names in the template's context", async (t) => {
  t.mock.method(process, 'emitWarning', () => {});
  class PostsController extends Controller {
    static integrations = [bareNames()];
    user = exposed(() => 'Ann');
  }
  const { visit, exposer } = await site(t, {
    views: { 'posts/index.njk': '{{ who() }} {% set user = "Bo" %}{{ who() }}' },
    routes: (router) => router.get('/', action(PostsController, 'index')),
  });
  exposer.environment.addGlobal('who', function () {
    return [this.lookup('user'), this.ctx.user, this.ctx.absent].join();
  });
  assert.equal((await visit('/')).body, 'Ann,Ann, Bo,Bo,');
});
