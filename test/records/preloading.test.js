// Associations that a template is certain to read begin to load together, and no others load at all.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Controller, Decorator, exposeCached, exposed, hasMany } from 'koa-context-exposer';
import { pageOf } from '../support/site.js';
import { Comment, createBlog, Post } from './blog.js';

const { db, all, log } = await createBlog();
const first = await all(Post).first();
await Promise.all([first.author(), first.tags().load(), first.comments().count()]);

/** `ctx.pause(n)` waits until n queries have been sent, or else gives up. It prints how many there are by then. */
async function visit(t, template, { Model = Post, decorate, views } = {}) {
  const start = log.length;
  const sent = () => log.slice(start).map((sql) => /from [`"](\w+)/.exec(sql)[1]);
  class PagesController extends Controller {
    posts = exposeCached(() => this.records.all(Model).paginate({ perPage: 2 }), { decorate });
    untilThree = exposed(() => this.pause(3));
    pause = exposed(async (count) => {
      for (let round = 0; round < 500 && (round < 2 || sent().length < count); round++) await sleep(5);
      return `(${sent().length})`;
    });
  }
  const { body, error } = await pageOf(t, PagesController, template, { db, views });
  return { body, error, tables: sent().sort() };
}

const row = '{{ ctx.pause(4) }}{{ post.author.name }}{% for tag in post.tags %}{% endfor %}{{ post.comments().count }}';
const called = (body) => `{% call renderCtx("_card") %}${body}{% endcall %}`;
const each = (body) => `{% for post in ctx.posts %}${body}{% endfor %}`;

test("a row's associations start at its first wait: in a loop, a partial, an include or a body, bare or decorated", async (t) => {
  const views = { '_row.njk': row, '_card.njk': '{{ caller() }}' };
  for (const body of [
    row,
    '{{ renderCtx("_row", post=post) }}',
    '{% include "_row.njk" %}',
    called(row),
    called(called(row)),
  ]) {
    for (const decorate of [undefined, class PostDecorator extends Decorator {}]) {
      const page = await visit(t, each(body), { views, decorate });
      assert.equal(page.body, '(4)Bo1(4)Cy2', body);
      assert.deepEqual(page.tables, ['comments', 'posts', 'tags', 'users']);
    }
  }
});

test('so do those of a body that only prints', async (t) => {
  const body = called('{{ ctx.untilThree }}{{ post.author.name }}{{ post.comments.count }}');
  const page = await visit(t, each(body), { views: { '_card.njk': '{{ caller() }}' } });
  assert.equal(page.body, '(3)Bo1(3)Cy2');
});

test("a page's total starts with its list", async (t) => {
  const page = await visit(t, `{{ ctx.pause(2) }}{{ ctx.posts.total }}${each('.')}`);
  assert.deepEqual([page.body, page.tables], ['(2)12..', ['posts', 'posts']]);
});

test('nothing starts behind a false branch, under another value of the name, or for a read with arguments', async (t) => {
  const bodies = [
    '{% if false %}{{ post.author.name }}{% endif %}{{ false and post.tags.count }}',
    '{% set post = { author: 1 } %}{{ post.author }}',
    '{% for post in [{ author: 1 }] %}{{ ctx.pause(1) }}{{ post.author }}{% endfor %}',
    '{{ renderCtx("_other", post=post) }}',
    '{{ post.comments.limit(0).page }}',
  ];
  const views = {
    '_other.njk': '{% for post in [{ author: 1 }] %}{% include "_author.njk" %}{% endfor %}',
    '_author.njk': '{{ ctx.pause(1) }}{{ post.author }}',
  };
  for (const body of bodies) {
    const { error, tables } = await visit(t, each(`{{ ctx.pause(1) }}${body}`), { views });
    assert.deepEqual([error, tables], [undefined, ['posts']], body);
  }
});

test('a method that may do more than declare an association runs only where it is read', async (t) => {
  let calls = 0;
  class Counted extends Post {
    static modelName = 'Post';
    comments() {
      calls++;
      return hasMany(this, Comment);
    }
  }
  class PostDecorator extends Decorator {
    static denies = ['tags'];
    get author() {
      return { name: ++calls };
    }
  }
  const body = '{{ ctx.pause(1) }}{{ post.author.name }}{{ post.comments.count }}{{ post.tags.count }}';
  const page = await visit(t, each(body), { Model: Counted, decorate: PostDecorator });
  assert.deepEqual([page.body, calls, page.tables], ['(1)11(2)32', 4, ['comments', 'posts']]);
});

test('a load that fails ahead of time fails the page at the line that reads it', async (t) => {
  await db.schema.renameTable('tags', 'gone');
  t.after(() => db.schema.renameTable('gone', 'tags'));
  const { error } = await visit(t, each('{{ ctx.pause(2) }}\n{% for tag in post.tags %}{% endfor %}'));
  assert.match(error.stack, /tags.*at template \(pages\/index\.njk:2:/s);
});
