import assert from 'node:assert/strict';
import { test } from 'node:test';
import Router from '@koa/router';
import { Controller, exposeCached, resource, resources, restful } from 'koa-context-exposer';
import { Comment, Event, journal, Note, Post, plain, User } from '../resources/journal.js';
import { form } from '../support/requests.js';

const [Users, Posts, Comments] = [plain(User), plain(Post), plain(Comment)];
const Slugged = plain(Post, { findBy: 'slug', permit: ['slug'] });
const all = ['object', 'edit', 'collection', 'new', 'parent'].map((name) => `{{ ctx.paths.${name} }}`).join(' ');

/** A controller that also exposes one record of its model as `other`, whatever the URL. */
const withOther = (model, id) =>
  class extends restful(model) {
    other = exposeCached(() => this.records.all(model).find(id));
  };

test('paths keep the nesting and the namespace, and the prefix of an outer router', async (t) => {
  const routes = (router) => {
    const inner = new Router();
    for (const prefix of ['', 'admin'])
      resources(resources(resources(inner, 'users', Users, { prefix }), 'posts', Posts), 'comments', Comments);
    router.use('/:locale', inner.routes());
  };
  const { text } = await journal(t, routes, { views: { 'comments/show.njk': all } });
  // The comment's own user_id is 2: its writer, and not the user in the URL.
  for (const post of ['/en/users/1/posts/1', '/de/admin/users/1/posts/1']) {
    const list = `${post}/comments`;
    assert.equal(await text(`${list}/1`), `${list}/1 ${list}/1/edit ${list} ${list}/new ${post}`);
  }
});

test("another parent's child gets its own parent's path", async (t) => {
  const Notes = withOther(Note, 2);
  const routes = (router) => {
    const posts = resources(router, 'posts', Posts);
    resources(posts, 'comments', withOther(Comment, 2));
    resources(posts, 'notes', Notes);
    resources(resources(router, 'events', plain(Event)), 'notes', Notes);
  };
  const link = '{{ ctx.h.path(ctx.other) }}';
  const { text } = await journal(t, routes, { views: { 'comments/index.njk': link, 'notes/index.njk': link } });
  assert.equal(await text('/posts/1/comments'), '/posts/2/comments/2');
  assert.equal(await text('/posts/1/notes'), '/events/1/notes/2');
});

test("a parent's slug is used where it is known, and never guessed", async (t) => {
  const routes = (router) => resources(resources(router, 'posts', Slugged), 'comments', withOther(Comment, 2));
  const views = {
    'comments/index.njk': '{{ ctx.h.path(ctx.other) }}',
    'posts/show.njk': '{{ ctx.h.path(ctx.post.comments.first) }}',
  };
  const { text } = await journal(t, routes, { views });
  assert.equal(await text('/posts/first'), '/posts/first/comments/1');
  assert.equal(await text('/posts/second/comments'), '/posts/second/comments/2');
  assert.equal(await text('/posts/first/comments'), 'E_MISSING_ROUTE_PARAMETER');
});

test('a form that is refused for its slug still goes to its own record', async (t) => {
  const { visit, text } = await journal(t, (router) => resources(router, 'posts', Slugged));
  assert.match(
    (await visit('/posts/first', form({ _method: 'patch', slug: 'second' }))).body,
    /action="\/posts\/first"/,
  );
  assert.equal(await text('/posts/first', form({ _method: 'patch', slug: 'é/1' })), '→ /posts/%C3%A9%2F1');
  assert.match(await text('/posts/%C3%A9%2F1'), /^First/);
});

test('a route that the namespace lacks is taken from outside it', async (t) => {
  const routes = (router) => {
    resources(router, 'posts', Posts);
    resources(router, 'posts', Posts, { prefix: 'admin', only: ['index', 'edit'] });
  };
  const views = { 'posts/index.njk': '{{ ctx.paths.object(ctx.posts.first) }} {{ ctx.paths.edit(ctx.posts.first) }}' };
  assert.equal(await (await journal(t, routes, { views })).text('/admin/posts'), '/posts/1 /admin/posts/1/edit');
});

test("under a singleton, only that record's own children have paths", async (t) => {
  class AccountController extends restful(User) {
    findOne(users) {
      return users.find(1);
    }
  }
  const routes = (router) => {
    resources(resources(router, 'account', AccountController, { singleton: true }), 'posts', withOther(Post, 2));
    resources(router, 'posts', Posts);
    resources(router, 'users', Users);
  };
  const views = {
    'posts/show.njk':
      '{{ ctx.paths.object }} {{ ctx.paths.parent }} {{ ctx.h.path(ctx.other) }} {{ ctx.h.path(ctx.other.author) }}',
  };
  assert.equal(
    await (await journal(t, routes, { views })).text('/account/posts/1'),
    '/account/posts/1 /account /posts/2 /users/2',
  );
});

test("a plain object has the paths and the form of its controller's routes", async (t) => {
  class PostsController extends Controller {
    post = resource({ find: (id) => ({ id, title: 'Remote' }), build: () => ({}) });
  }
  const { text } = await journal(t, (router) => resources(router, 'posts', PostsController));
  assert.match(await text('/posts/7/edit'), /action="\/posts\/7".*post\[title\]/s);
  assert.match(await text('/posts/new'), /action="\/posts"/);
});

test('a route by name takes params, and an unknown name is an error', async (t) => {
  const routes = (router) => resources(resources(router, 'posts', Posts), 'comments', Comments);
  const views = {
    'posts/show.njk':
      '{{ ctx.h.path("post_comments") }} {{ ctx.h.path("post", { params: { id: 2, format: "json" } }) }}',
    'posts/index.njk': '{{ ctx.h.path("psots") }}',
  };
  const { text } = await journal(t, routes, { views });
  assert.deepEqual(
    [await text('/posts/1'), await text('/posts')],
    ['/posts/1/comments /posts/2.json', 'E_UNKNOWN_ROUTE'],
  );
});
