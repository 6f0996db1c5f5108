import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, Controller, collection, Decorator, resource } from 'koa-context-exposer';
import { form, json } from '../support/requests.js';
import { Comment, Event, journal, Post, queriesDuring, User } from './journal.js';

/** Serves a controller with the fields that `declare` gives, and one template, on a few shapes of route. */
async function serving(t, declare, template, Base = Controller) {
  class PostsController extends Base {
    constructor() {
      super();
      Object.assign(this, declare(this));
    }
  }
  const routes = (router) => {
    router.all(
      ['/', '/posts/:id', '/in/:post_id', '/in/:post_id/comments/:id', '/by/:slug'],
      action(PostsController, 'show'),
    );
    router.all('/other/:id', action(PostsController, 'edit'));
  };
  return (await journal(t, routes, { views: { 'posts/show.njk': template, 'posts/edit.njk': template } })).text;
}
const post = (t, options, template = '{{ ctx.post.title }}') =>
  serving(t, () => ({ post: resource(Post, options) }), template);

test('a resource is found by post_id, then by id, or else built', async (t) => {
  const text = await post(t, {}, '{{ ctx.post.title or "new" }}');
  assert.equal(await text('/posts/2'), 'Second');
  assert.equal(await text('/in/1/comments/2'), 'First');
  assert.equal(await text('/'), 'new');
  assert.equal(await text('/posts/99'), 404);
});

test('permitted input is assigned on POST, PUT and PATCH only', async (t) => {
  const text = await post(t, { permit: ['title', 'id'] }, '{{ ctx.post.id }} {{ ctx.post.title }} {{ ctx.post.slug }}');
  const fields = { 'post[title]': 'New', 'post[slug]': 'x', 'post[id]': '9' };
  for (const method of ['POST', 'PUT', 'PATCH'])
    assert.equal(await text('/posts/1', form(fields, { method })), '1 New first');
  assert.equal(await text('/posts/1', form(fields, { method: 'DELETE' })), '1 First first');
  assert.equal(await text('/posts/1?post[title]=New'), '1 First first');
  assert.equal(await text('/', form(fields)), ' New ');
});

test('with no permit, nothing is assigned', async (t) => {
  assert.equal(await (await post(t, {}))('/posts/1', form({ 'post[title]': 'New' })), 'First');
});

test("bare fields are for the controller's own resource alone", async (t) => {
  const declare = () => ({ post: resource(Post, { permit: ['title'] }), other: resource(Post, { permit: ['title'] }) });
  const text = await serving(t, declare, '{{ ctx.post.title }} {{ ctx.other.title }}');
  assert.equal(await text('/posts/1', form({ title: 'New' })), 'New First');
});

test('the id comes from a named parameter, one of several, or a function', async (t) => {
  assert.equal(await (await post(t, { id: 'slug', findBy: 'slug' }))('/by/second'), 'Second');
  assert.equal(await (await post(t, { id: ['slug', 'id'] }))('/in/1/comments/2'), 'Second');
  assert.equal(await (await post(t, { id: ({ controller }) => controller.koa.query.n }))('/?n=2'), 'Second');
});

test('a scope, by name or as a function, hides other records and fixes its columns', async (t) => {
  for (const scope of ['published', (posts) => posts.where('published', true)]) {
    const text = await post(t, { scope, permit: ['published'] }, '{{ ctx.post.published }}');
    assert.equal(await text('/posts/3'), 404);
    assert.equal(await text('/posts/1', form({ published: '0' }, { method: 'PUT' })), 'true');
  }
});

test('the model may be an option, or a function of the request', async (t) => {
  const model = ({ controller }) => ({ user: User, event: Event })[controller.koa.query.kind];
  const declare = () => ({ one: resource({ model }), all: collection({ model }), fixed: resource({ model: Post }) });
  const text = await serving(t, declare, '{{ ctx.one.name }} {{ ctx.all.length }} {{ ctx.fixed.title }}');
  assert.equal(await text('/posts/1?kind=user'), 'Ann 2 First');
  assert.equal(await text('/posts/1?kind=event'), 'Fair 1 First');
  assert.equal(await text('/posts/1'), 'E_INVALID_OPTION');
});

test('a record comes out of another exposure, whatever page that shows', async (t) => {
  const declare = () => {
    const posts = collection(Post, { scope: 'published', perPage: 1 });
    return { posts, post: resource(Post, { from: posts }) };
  };
  const text = await serving(t, declare, '{{ ctx.posts.length }} {{ ctx.post.title }}');
  assert.equal(await text('/posts/2'), '1 Second');
  assert.equal(await text('/posts/3'), 404);
});

test('a child is found and built through its parent, and input cannot move it', async (t) => {
  const declare = (self) => ({
    post: resource(Post),
    comment: resource(Comment, { from: async () => (await self.post()).comments(), permit: ['post_id', 'body'] }),
  });
  const text = await serving(t, declare, '{{ ctx.comment.post_id }} {{ ctx.comment.body }}');
  const moving = form({ 'comment[post_id]': '2', 'comment[body]': 'Hi' });
  assert.equal(await text('/in/1/comments/2'), 404);
  assert.equal(await text('/in/1/comments/1', moving), '1 Hi');
  assert.equal(await text('/in/1', moving), '1 Hi');
});

test('input cannot move a record from the parent in the URL, even with no scope', async (t) => {
  const text = await serving(
    t,
    () => ({ comment: resource(Comment, { permit: ['post_id'] }) }),
    '{{ ctx.comment.post_id }}',
  );
  assert.equal(await text('/in/1/comments/1', form({ 'comment[post_id]': '2' })), '1');
});

test('permit and input may be functions, and such input is still narrowed', async (t) => {
  const options = { permit: async () => ['title'], input: ({ controller }) => controller.koa.query, assignWhen: true };
  assert.equal(
    await (await post(t, options, '{{ ctx.post.title }} {{ ctx.post.slug }}'))('/posts/1?title=Q&slug=q'),
    'Q first',
  );
});

test('assignWhen is never, listed actions, or a predicate', async (t) => {
  const sent = form({ title: 'New' });
  const when = (assignWhen) => post(t, { permit: ['title'], assignWhen });
  assert.equal(await (await when(false))('/posts/1', sent), 'First');
  const listed = await when(['edit']);
  assert.deepEqual([await listed('/posts/1', sent), await listed('/other/1', sent)], ['First', 'New']);
  const asked = await when(async ({ controller }) => controller.params.id === '2');
  assert.deepEqual([await asked('/posts/1', sent), await asked('/posts/2', sent)], ['First', 'New']);
});

test('fetch can call the other steps, and decorate wraps the result', async (t) => {
  class Loud extends Decorator {
    get title() {
      return this.object.title.toUpperCase();
    }
  }
  assert.equal(await (await post(t, { fetch: (steps) => steps.find('2'), decorate: Loud }))('/'), 'SECOND');
});

test('with steps of its own, a resource runs no query', async (t) => {
  const stored = [{ id: 7, title: 'Remote' }];
  const declare = () => ({
    posts: collection({ from: async () => stored }),
    post: resource({
      find: async (id) => structuredClone(stored.find((one) => String(one.id) === id)),
      build: () => ({ title: 'Blank' }),
      permit: ['title', 'id'],
      assign: (record, input) => Object.assign(record, input, { assigned: Object.keys(input) }),
    }),
  });
  const text = await serving(t, declare, '{{ ctx.posts.length }} {{ ctx.post.title }} {{ ctx.post.assigned }}');
  const queries = await queriesDuring(async () => {
    assert.equal(await text('/posts/7'), '1 Remote ');
    assert.equal(await text('/posts/8'), 404);
    assert.equal(await text('/'), '1 Blank ');
    assert.equal(await text('/posts/7', json({ title: 'New', id: 1 }, { accept: 'text/html' })), '1 New title');
  });
  assert.deepEqual(queries, []);
});

test('a resource with no model names the step that it lacks', async (t) => {
  assert.equal(
    await (await serving(t, () => ({ post: resource({}) }), '{{ ctx.post }}'))('/posts/1'),
    'E_MISSING_STEP',
  );
});

test('defaults are inherited and merged, and explicit options win', async (t) => {
  class Base extends Controller {
    static resourceDefaults = { findBy: 'slug', perPage: 1 };
  }
  class Middle extends Base {
    static resourceDefaults = { scope: 'published' };
  }
  const declare = () => ({
    post: resource(Post),
    posts: collection(Post),
    first: resource(Post, { findBy: 'id', id: () => 1 }),
  });
  const text = await serving(
    t,
    declare,
    '{{ ctx.post.title }} {{ ctx.posts.pageCount }} {{ ctx.first.title }}',
    Middle,
  );
  assert.equal(await text('/posts/second'), 'Second 2 First');
  assert.equal(await text('/posts/draft'), 404);
});

test('a resource is lazy unless eager, and can be kept from the view', async (t) => {
  assert.equal(await (await post(t, {}, 'unread'))('/posts/99'), 'unread');
  assert.equal(await (await post(t, { eager: true }, 'unread'))('/posts/99'), 404);
  assert.equal(await (await post(t, { expose: false }, '{{ ctx.post is defined }}'))('/posts/1'), 'false');
});

test('a wrong option or model fails when the route is declared', async (t) => {
  await assert.rejects(post(t, { findby: 'slug' }), { code: 'E_UNKNOWN_OPTION' });
  await assert.rejects(
    serving(t, () => ({ post: resource(undefined) }), ''),
    { code: 'E_INVALID_OPTION' },
  );
});

test('the errors given for a value that is no model are shown in its form', async (t) => {
  class BooksController extends Controller {
    book = resource({ build: () => ({ title: '' }), permit: ['title'] });
    async create() {
      this.respondWith(await this.book(), { errors: { title: ['is too short'] } });
    }
  }
  const views = { 'books/new.njk': '{% call(f) ctx.h.form(ctx.book, url="/") %}{{ f.field("title") }}{% endcall %}' };
  const { visit } = await journal(t, (router) => router.post('/', action(BooksController, 'create')), { views });
  const { status, body } = await visit('/', form('book[title]=A'));
  assert.equal(status, 422);
  assert.match(body, /value="A".*is too short/);
});
