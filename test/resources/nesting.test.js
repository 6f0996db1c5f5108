import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, before, Controller, resources, restful } from 'koa-context-exposer';
import { form } from '../support/requests.js';
import { Comment, count, db, Event, journal, Note, newest, Post, Profile, plain, row, Tag, User } from './journal.js';

const Users = plain(User);
const Posts = plain(Post, { permit: ['title', 'author_id'] });
const Events = plain(Event);
const Comments = plain(Comment, { permit: ['body', 'post_id'] });
const Notes = plain(Note, { permit: ['body', 'subject_id', 'subject_type'] });
const patch = (fields) => form({ _method: 'patch', ...fields });

test('every parent in the URL is checked, even if nothing reads it', async (t) => {
  const routes = (router) =>
    resources(resources(resources(router, 'users', Users), 'posts', Posts), 'comments', Comments);
  const { text } = await journal(t, routes, { views: { 'comments/index.njk': 'unread' } });
  assert.equal(await text('/users/1/posts/1/comments/1'), 'On first');
  assert.equal(await text('/users/1/posts/1/comments'), 'unread');
  for (const path of [
    '1/posts/1/comments/2',
    '2/posts/1/comments/1',
    '2/posts/1/comments',
    '9/posts/1/comments/new',
    'x/posts',
  ])
    assert.equal(await text(`/users/${path}`), 404, path);
});

test('the parents of a plain controller are checked too', async (t) => {
  class StatsController extends Controller {}
  const routes = (router) => resources(resources(router, 'posts', Posts), 'stats', StatsController);
  const { text } = await journal(t, routes, { views: { 'stats/index.njk': 'unread' } });
  assert.deepEqual([await text('/posts/1/stats'), await text('/posts/9/stats')], ['unread', 404]);
});

test("a parent's scope and authorisation hold for its children, and its hooks do not run", async (t) => {
  class PostsController extends restful(Post, { findBy: 'slug' }) {
    hook = before(() => this.koa.throw(418));
    authorizeList(posts) {
      return posts.scope('published');
    }
    authorize(post) {
      return post.id !== 2;
    }
  }
  const { text } = await journal(t, (router) =>
    resources(resources(router, 'posts', PostsController), 'comments', Comments),
  );
  assert.equal(await text('/posts/first/comments'), 'On first;');
  assert.equal(await text('/posts/second/comments'), 403);
  assert.equal(await text('/posts/draft/comments', form({ body: 'Hi' })), 404);
});

test('a child is created under its parent and cannot be moved, and nesting may be optional', async (t) => {
  const { text } = await journal(t, (router) => {
    resources(resources(router, 'posts', Posts), 'comments', Comments);
    resources(router, 'comments', Comments, { only: ['index', 'show'] });
  });
  assert.match(await text('/posts/1/comments', form({ body: 'Hi', post_id: 2 })), /^→ \/posts\/1\/comments\/\d+$/);
  assert.equal((await newest('comments')).post_id, 1);
  await text('/posts/1/comments/1', patch({ post_id: 2 }));
  assert.equal((await row('comments', 1)).post_id, 1);
  assert.match(await text('/comments'), /^On first;On second;Hi;/);
});

test('a many-to-many child is joined to its parent', async (t) => {
  const { text } = await journal(t, (router) =>
    resources(resources(router, 'posts', Posts), 'tags', plain(Tag, { permit: ['name'] })),
  );
  assert.match(await text('/posts/1/tags', form({ name: 'red' })), /^→ \/posts\/1\/tags\/\d+$/);
  assert.match(await text('/posts/1/tags'), /^red;/);
  assert.equal(await text('/posts/2/tags'), '');
});

test('one controller serves polymorphic parents, and knows which it has', async (t) => {
  class NotesController extends Notes {
    named = before(() => this.koa.set('Parent-Model', this.parentModel().name));
  }
  const routes = (router) => {
    resources(resources(router, 'posts', Posts), 'notes', NotesController);
    resources(resources(router, 'events', Events), 'notes', NotesController);
  };
  const views = { 'notes/index.njk': '{{ ctx.parentType }} {{ ctx.parent.name }} {{ ctx.notes | join("", "body") }}' };
  const { text, visit } = await journal(t, routes, { views });
  const { body, headers } = await visit('/events/1/notes');
  assert.deepEqual([body, headers.get('parent-model')], ['event Fair Of an event', 'Event']);
  assert.equal(await text('/events/1/notes/1'), 404);
  assert.match(await text('/events/1/notes', form({ body: 'Hi', subject_type: 'Post' })), /^→ \/events\/1\/notes\//);
  assert.equal((await newest('notes')).subject_type, 'Event');
});

test('a shallow polymorphic child stays with its parent, and its paths lead there', async (t) => {
  const { text } = await journal(t, (router) => {
    resources(resources(router, 'posts', Posts, { shallow: true }), 'notes', Notes);
    resources(resources(router, 'events', Events), 'notes', Notes, { shallow: true });
  });
  assert.equal(await text('/posts/1/notes/1'), 404);
  assert.match(await text('/events/1/notes', form({ body: 'Hi' })), /^→ \/notes\/\d+$/);
  assert.equal(await text('/notes/2', patch({ body: 'New', subject_type: 'Post', subject_id: 2 })), '→ /notes/2');
  assert.deepEqual({ ...(await row('notes', 2)) }, { id: 2, subject_type: 'Event', subject_id: 1, body: 'New' });
  assert.equal(await text('/notes/2', form({ _method: 'delete' })), '→ /events/1/notes');
  assert.equal(await text('/notes/1', form({ _method: 'delete' })), '→ /posts/1/notes');
});

test('a shallow child keeps each of its foreign keys, whatever they are called', async (t) => {
  const Both = plain(Comment, { permit: ['post_id', 'user_id'] });
  const { text } = await journal(t, (router) => {
    const users = resources(router, 'users', Users, { shallow: true });
    resources(resources(users, 'posts', Posts), 'comments', Both);
    resources(users, 'comments', Both);
  });
  await text('/posts/3', patch({ author_id: 2 }));
  assert.equal((await row('posts', 3)).author_id, 1);
  assert.equal(await text('/comments/1', patch({ post_id: 2, user_id: 1 })), '→ /comments/1');
  assert.deepEqual({ ...(await row('comments', 1)) }, { id: 1, post_id: 1, user_id: 2, body: 'On first' });
  assert.equal(await text('/posts/3', form({ _method: 'delete' })), '→ /users/1/posts');
});

test('a singleton is a parent', async (t) => {
  class AccountController extends restful(User) {
    findOne(users) {
      return users.find(2);
    }
  }
  const routes = (router) =>
    resources(resources(router, 'account', AccountController, { singleton: true }), 'posts', Posts);
  const { text } = await journal(t, routes);
  assert.equal(await text('/account/posts'), 'Second;');
  assert.equal(await text('/account/posts/1'), 404);
  assert.match(await text('/account/posts', form({ title: 'Mine' })), /^→ \/account\/posts\/\d+$/);
  assert.equal((await newest('posts')).author_id, 2);
});

test('a deleted singleton with no parent leads home', async (t) => {
  class FairController extends restful(Event) {
    findAll() {
      return this.records.all(Event).where('name', 'Fair');
    }
  }
  const { text } = await journal(t, (router) => resources(router, 'fair', FairController, { singleton: true }));
  assert.equal(await text('/fair', form({ _method: 'delete' })), '→ /');
  assert.equal(await text('/fair'), 404);
});

test('a singleton is a child, and its parent gets only one', async (t) => {
  const routes = (router) =>
    resources(resources(router, 'users', Users), 'profile', plain(Profile, { permit: ['bio'] }), { singleton: true });
  const { text } = await journal(t, routes);
  assert.equal(await text('/users/1/profile'), 'Writes');
  assert.equal(await text('/users/2/profile'), 404);
  assert.match(await text('/users/2/profile/new'), /action="\/users\/2\/profile"/);
  assert.equal(await text('/users/2/profile', form({ bio: 'Reads' })), '→ /users/2/profile');
  assert.equal(await text('/users/2/profile', form({ bio: 'Again' })), 422);
  assert.equal(await count('profiles'), 2);
  assert.equal(await text('/users/2/profile', form({ _method: 'delete' })), '→ /users/2');
});

test('a singleton child may be what its parent belongs to', async (t) => {
  await db('posts').where({ id: 3 }).update({ author_id: null });
  const routes = (router) =>
    resources(resources(router, 'posts', Posts), 'author', Users, { singleton: true, only: ['show'] });
  const { text } = await journal(t, routes);
  assert.deepEqual([await text('/posts/2/author'), await text('/posts/3/author')], ['Bo', 404]);
});

test('a singleton whose scope does not single out a record is an error, and not the first row', async (t) => {
  class Published extends Posts {
    authorizeList(posts) {
      return posts.scope('published');
    }
  }
  const { text } = await journal(t, (router) => {
    resources(router, 'any', Posts, { singleton: true });
    resources(router, 'published', Published, { singleton: true });
  });
  assert.deepEqual([await text('/any'), await text('/published')], ['E_MISSING_STEP', 'E_MISSING_STEP']);
});

test('routed by hand under a parent, a controller refuses to serve unscoped', async (t) => {
  class Scoped extends Comments {
    static controllerName = 'comments';
    findAll() {
      return this.records.all(Comment).where('post_id', this.params.post_id);
    }
  }
  const { text } = await journal(t, (router) => {
    router.get('/a/:post_id/comments', action(Comments, 'index'));
    router.get('/b/:postId/comments/:id', action(Comments, 'show'));
    resources(router, 'comments', Comments, { prefix: 'c/:post_id' });
    router.get('/d/:post_id/comments', action(Scoped, 'index'));
    router.get('/e/:post_id', action(Posts, 'show'));
  });
  for (const path of ['/a/1/comments', '/b/1/comments/2', '/c/1/comments'])
    assert.equal(await text(path), 'E_UNCHECKED_PARENT');
  assert.equal(await text('/d/1/comments'), 'On first;');
  assert.equal(await text('/e/2'), 'Second');
});
