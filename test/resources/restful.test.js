import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, after, before, Controller, exposeCached, exposed, resources, restful } from 'koa-context-exposer';
import { form, json } from '../support/requests.js';
import { client } from '../support/site.js';
import { Comment, count, db, Event, journal, newest, Post, plain, queriesDuring, row, User } from './journal.js';

const permit = ['title', 'slug'];
const posts = (t, Class, options, routing) =>
  journal(t, (router) => resources(router, 'posts', Class, routing), options);

test('one line gives the seven actions, with redirects and flash messages', async (t) => {
  const { text } = await posts(t, plain(Post, { permit }));
  assert.equal(await text('/posts'), 'First;Second;Draft;');
  assert.match(await text('/posts/new'), /^new <form action="\/posts" method="post">/);
  const created = await text('/posts', form({ 'post[title]': 'Made' }));
  const path = `/posts/${(await newest('posts')).id}`;
  assert.equal(created, `→ ${path}`);
  assert.equal(await text(path), 'MadePost created.');
  assert.match(await text(`${path}/edit`), /name="_method" value="PATCH".*value="Made"/s);
  assert.equal(await text(path, form({ _method: 'patch', 'post[title]': 'Changed' })), `→ ${path}`);
  assert.equal(await text(path), 'ChangedPost updated.');
  assert.equal(await text(path, form({ _method: 'delete' })), '→ /posts');
  assert.equal(await text('/posts'), 'First;Second;Draft;Post deleted.');
});

test('a malformed or oversized id is a 404', async (t) => {
  const { text } = await posts(t, plain(Post));
  for (const id of [
    'abc',
    '1e3',
    '1e0',
    '1abc',
    '9'.repeat(30),
    '%00',
    '01',
    '1.0',
    '%201',
    '-1',
    '4294967297',
    '%ff',
  ]) {
    assert.equal(await text(`/posts/${id}`), 404, id);
    assert.equal(await text(`/posts/${id}`, form({ _method: 'delete' })), 404, id);
  }
  assert.equal(await (await posts(t, plain(Post, { findBy: 'slug' }))).text('/posts/a%00'), 404);
});

test('lists are paginated, and no page number gives a 500', async (t) => {
  await db('posts').insert(Array.from({ length: 30 }, (_, n) => ({ id: 10 + n, title: 'More' })));
  const views = { 'posts/index.njk': '{{ ctx.posts.length }}/{{ ctx.posts.total }}' };
  const { text } = await posts(t, plain(Post), { views, limits: { pageSize: 30 } });
  assert.equal(await text('/posts?page=2'), '8/33');
  for (const bad of ['', '0', '-1', 'abc', '1e3', '%00', '1&page=2', '1.5']) {
    assert.equal(await text(`/posts?page=${bad}&per_page=${bad.replace('page', 'per_page')}`), '25/33', bad);
  }
  for (const digits of [10, 19, 400]) assert.equal(await text(`/posts?page=${'9'.repeat(digits)}`), '0/33');
  assert.equal(await text('/posts?per_page=30'), '30/33');
  for (const size of ['31', '9'.repeat(400)]) assert.equal(await text(`/posts?per_page=${size}`), 400);
  assert.equal(await (await posts(t, plain(Post, { perPage: false }), { views })).text('/posts?page=2'), '33/33');
});

test('it exposes one, many and list, or those chosen, on top of a base controller', async (t) => {
  class Base extends Controller {
    motto = exposed(() => 'Hi');
  }
  const views = {
    'posts/index.njk':
      '{{ ctx.motto }} {{ ctx.post is defined }} {{ ctx.posts is defined }} {{ ctx.postList[1].title }}',
  };
  assert.equal(
    await (await posts(t, plain(Post, { base: Base, expose: ['list'] }), { views })).text('/posts'),
    'Hi false false Second',
  );
});

test("a resource's name may not replace a member of the base controller", async (t) => {
  class Base extends Controller {
    user = exposeCached(() => null);
  }
  await assert.rejects(posts(t, plain(User, { base: Base })), /E_INVALID_OPTION.*'user' for "name"/);
  await assert.rejects(posts(t, plain(Post, { name: 'page' })), /E_INVALID_OPTION.*'page' for "name"/);
});

test('a mixin overrides steps', async (t) => {
  const Shouting = (Base) =>
    class extends Base {
      resourceId() {
        return super.resourceId()?.toLowerCase();
      }
      async findAll() {
        return (await super.findAll()).scope('published');
      }
      findOne(records) {
        return records.findBy('slug', this.resourceId());
      }
      build(records) {
        return records.build({ title: 'Untitled' });
      }
    };
  const { text } = await posts(t, Shouting(restful(Post)));
  assert.equal(await text('/posts/SECOND'), 'Second');
  assert.equal(await text('/posts/DRAFT'), 404);
  assert.match(await text('/posts/new'), /value="Untitled"/);
});

test('a mixin overrides the names of model, object and route', async (t) => {
  const Renamed = (Base) =>
    class extends Base {
      static model = Event;
      static resourceName = 'happening';
      static routeName = 'fair';
    };
  const Class = Renamed(restful(Post, { permit: ['name'] }));
  const routes = (router) => {
    resources(router, 'posts', Class);
    router.get('fair', '/fairs/:id', action(Class, 'show'));
  };
  const { text } = await journal(t, routes, { views: { 'posts/show.njk': '{{ ctx.happening.name }}' } });
  assert.equal(await text('/posts/1', form({ _method: 'put', 'happening[name]': 'Fete' })), '→ /fairs/1');
  assert.equal(await text('/fairs/1'), 'Fete');
});

test('a model chosen per request keeps its routes and field names', async (t) => {
  class PostsController extends restful(Post) {
    model() {
      return Event;
    }
  }
  const views = { 'posts/edit.njk': '{% call(f) ctx.h.form(ctx.post) %}{{ f.input("name") }}{% endcall %}' };
  assert.match(
    await (await posts(t, PostsController, { views })).text('/posts/1/edit'),
    /action="\/posts\/1".*post\[name\]/s,
  );
});

test('a step cannot be routed as an action', () => {
  assert.throws(() => action(plain(Post), 'remove'), { code: 'E_NOT_AN_ACTION' });
});

test('authorisation scopes lists and guards records, before any input is assigned', async (t) => {
  class PostsController extends restful(Post, { permit: ['title', 'author_id'] }) {
    authorizeList(records) {
      return records.scope('published');
    }
    authorize(post, name) {
      return name === 'show' || post.author_id === 1;
    }
    pin() {
      this.koa.body = 'pinned';
    }
  }
  const { text } = await posts(t, PostsController, {}, { member: { pin: 'post' } });
  assert.equal(await text('/posts'), 'First;Second;');
  assert.equal(await text('/posts/3'), 404);
  assert.equal(await text('/posts/2'), 'Second');
  assert.equal(await text('/posts/2', form({ _method: 'patch', author_id: 1 })), 403);
  assert.equal(await text('/posts/2/pin', form({})), 403);
  assert.equal(await text('/posts/1/pin', form({})), 'pinned');
});

test('outcome sets the messages and responses of each write', async (t) => {
  class PostsController extends restful(Post, { permit }) {
    async outcome(name, post) {
      if (name === 'create')
        return {
          success: async () => this.redirect((await this.paths()).edit()),
          failure: () => this.redirect('/posts/1', { alert: ' No.' }),
        };
      return { notice: ` Saved ${post.title}.`, location: '/posts/2', alert: 'Look again.', template: 'show' };
    }
  }
  const { text, visit } = await posts(t, PostsController);
  assert.match(await text('/posts', form({ title: 'A' })), /^→ \/posts\/\d+\/edit$/);
  assert.equal(await text('/posts', form({ title: '' })), '→ /posts/1');
  assert.equal(await text('/posts/1'), 'First No.');
  assert.equal(await text('/posts/1', form({ _method: 'patch', title: 'B' })), '→ /posts/2');
  assert.equal(await text('/posts/2'), 'Second Saved B.');
  const { status, body } = await visit('/posts/1', form({ _method: 'patch', title: '' }));
  assert.deepEqual([status, body], [422, 'Look again.']);
});

test('flash messages can be translated', async (t) => {
  const { text } = await posts(t, plain(Post, { permit }), {
    translations: { en: { flash: { update: ' {{name}}: done' } } },
  });
  await text('/posts/1', form({ _method: 'patch' }));
  assert.equal(await text('/posts/1'), 'First Post: done');
});

test('a destroy that a foreign key refuses goes back with an alert', async (t) => {
  const { text } = await posts(t, plain(Post));
  assert.equal(await text('/posts/1', form({ _method: 'delete' })), '→ /posts/1');
  assert.match(await text('/posts/1'), /^FirstThis record cannot be deleted/);
});

class AuditedController extends restful(Post, { permit }) {
  static controllerName = 'posts';
  audits = exposeCached(() => this.db('audits'));
  opening = before(
    async () => {
      await Promise.all([this.db('audits').insert({ what: 'before' }), this.audits(), this.postList()]);
    },
    { only: ['create'] },
  );
  closing = after(
    async () => {
      await this.db('audits').insert({ what: 'after' });
      this.koa.set('Listed', String((await this.postList()).length));
      if (this.koa.query.fail) throw new Error('Late.');
    },
    { only: ['create'] },
  );
}

test('a write commits with its hooks, and a list read again shows it', async (t) => {
  const { headers } = await (await posts(t, AuditedController)).visit('/posts', form({ title: 'A' }));
  assert.equal(headers.get('listed'), '4');
  assert.equal(await count('audits'), 2);
});

test('an error in an after hook rolls all back, and leaves no flash', async (t) => {
  const { visit, text } = await posts(t, AuditedController);
  assert.equal((await visit('/posts?fail=1', form({ title: 'A' }))).status, 500);
  assert.equal(await count('audits'), 0);
  assert.equal(await text('/posts'), 'First;Second;Draft;');
});

test('a refused write rolls back and skips the after hooks', async (t) => {
  const { status, headers } = await (await posts(t, AuditedController)).visit(
    '/posts',
    form({ title: 'A', slug: 'first' }),
  );
  assert.deepEqual([status, headers.get('listed'), await count('audits')], [422, null, 0]);
});

test("an action of one's own that answers with errors rolls back too", async (t) => {
  class PostsController extends restful(Post) {
    async blank() {
      await this.db('audits').insert({ what: 'blank' });
      await this.save(Object.assign(await this.post(), { title: '' }));
      this.respondWith(await this.post());
    }
  }
  assert.equal(
    await (await posts(t, PostsController, {}, { member: { blank: 'post' } })).text('/posts/1/blank', form({})),
    422,
  );
  assert.equal(await count('audits'), 0);
});

test('concurrent writes, refusals, failures and reads neither deadlock nor mix', async (t) => {
  const { url } = await posts(t, AuditedController);
  const kinds = [
    ['/posts', form({ title: 'Kept' }), 303],
    ['/posts', form({ title: '' }), 422],
    ['/posts?fail=1', form({ title: 'Lost' }), 500],
    ['/posts', undefined, 200],
  ];
  await Promise.all(
    Array.from({ length: 60 }, async (_, n) => {
      const [path, init, expected] = kinds[n % 4];
      const { status, body } = await client(url).visit(path, init);
      assert.equal(status, expected);
      assert.doesNotMatch(body, /Lost/);
    }),
  );
  assert.deepEqual([await count('posts'), await count('audits')], [18, 30]);
});

test('of concurrent creates with one slug, one wins and the others get the form back', async (t) => {
  const { url } = await posts(t, plain(Post, { permit }));
  const answers = await Promise.all(
    [1, 2, 3, 4].map(() => client(url).visit('/posts', form({ title: 'A', slug: 'same' }))),
  );
  assert.deepEqual(answers.map(({ status }) => status).sort(), [303, 422, 422, 422]);
});

test('showing a record takes one query', async (t) => {
  const { text } = await posts(t, plain(Post));
  assert.equal((await queriesDuring(() => text('/posts/1'))).length, 1);
});

test('JSON is taken with or without the name around it', async (t) => {
  const { text } = await posts(t, plain(Post, { permit }));
  const patch = (value) => text('/posts/1', json(value, { method: 'PATCH', accept: 'text/html' }));
  await patch({ post: { title: 'Wrapped' } });
  await patch({ slug: 'bare', author_id: 2 });
  const { title, slug, author_id } = await row('posts', 1);
  assert.deepEqual([title, slug, author_id], ['Wrapped', 'bare', 1]);
  for (const wrong of [{ post: 'text' }, { post: [] }, [1], 'null']) assert.equal(await patch(wrong), 400);
});

test('with no show route, a write leads to the list, or else to the parent', async (t) => {
  for (const [only, place] of [
    [['index'], '/posts/1/comments'],
    [[], '/posts/1'],
  ]) {
    const { text } = await journal(t, (router) => {
      const routing = { only: ['create', 'update', 'destroy', ...only] };
      resources(resources(router, 'posts', plain(Post)), 'comments', plain(Comment, { permit: ['body'] }), routing);
    });
    assert.equal(await text('/posts/1/comments', form('body=A')), `→ ${place}`);
    assert.equal(await text('/posts/1/comments/1', form('body=B', { method: 'PATCH' })), `→ ${place}`);
  }
});

test("messages and the resource's name are translated", async (t) => {
  const errors = {
    'is already taken': 'est pris',
    'This record cannot be deleted while others refer to it.': 'Utilisé.',
  };
  const translations = { fr: { flash: { create: '{{name}} créé.' }, forms: { errors, names: { post: 'écrit' } } } };
  const { text, visit } = await posts(t, plain(Post, { permit }), { translations });
  assert.match((await visit('/posts', form('title=A&slug=first'))).body, /Slug: est pris/);
  await visit('/posts', form('title=A'));
  assert.match(await text('/posts'), /Écrit créé\./);
  await visit('/posts/1', form('', { method: 'DELETE' }));
  assert.equal(await text('/posts/1'), 'FirstUtilisé.');
});
