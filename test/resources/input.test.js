import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Decorator, Records, resources, restful } from 'koa-context-exposer';
import { form, json, multipart } from '../support/requests.js';
import { db, journal, newest, Post } from './journal.js';

const permit = ['title', 'slug', 'published', 'rank', 'due', 'meta', 'author_id'];
class Shown extends Decorator {
  static fields = ['id'];
}
class PostsController extends restful(Post, { permit }) {}
class ApiController extends restful(Post, { permit, decorate: Shown }) {
  static formats = ['json'];
}
const editor = `{% call(f) ctx.h.form(ctx.post) %}
  {% for name in ["title", "slug", "rank", "due", "author_id"] %}{{ f.field(name) }}{% endfor %}
  {{ f.checkbox("published") }}{{ f.fields("meta").field("color") }}{% endcall %}`;

async function editing(t) {
  const routes = (router) => {
    resources(router, 'posts', PostsController);
    resources(router, 'posts', ApiController, { prefix: 'api' });
  };
  const { visit } = await journal(t, routes, { views: { 'posts/new.njk': editor, 'posts/edit.njk': editor } });
  const read = (id) => new Records(db).all(Post).find(id);
  return {
    visit,
    /** The new record, or its errors by field. */
    async create(init) {
      const { status, body } = await visit('/api/posts', {
        ...init,
        headers: { ...init.headers, accept: 'application/json' },
      });
      assert.ok(status === 201 || status === 422, body);
      return status === 201 ? read((await newest('posts')).id) : JSON.parse(body).errors;
    },
    async update(fields) {
      assert.equal((await visit('/posts/1', form(fields))).status, 303);
      return read(1);
    },
  };
}

test('a refused form comes back as 422 with all that was typed, and each error at its field', async (t) => {
  const typed = { title: '', slug: 'a"<b', rank: '1,5', due: '01/02/2024' };
  const fields = Object.entries(typed).map(([name, value]) => [`post[${name}]`, value]);
  const sent = form([
    ...fields,
    ['post[published]', '0'],
    ['post[published]', '1'],
    ['post[meta][color]', 'ultramarine'],
  ]);
  const { status, body } = await (await editing(t)).visit('/posts', sent);
  assert.equal(status, 422);
  for (const shown of [
    'value="a&quot;&lt;b"',
    'value="1,5"',
    'value="01/02/2024"',
    'value="ultramarine"',
    'checked',
    'is blank',
    'must be a whole number',
    'must be a date',
    'is no colour',
  ]) {
    assert.ok(body.includes(shown), shown);
  }
  assert.equal(body.match(/aria-invalid="true"/g).length, 4);
});

test('a unique or foreign-key violation is an error on its field', async (t) => {
  const { create } = await editing(t);
  assert.deepEqual(await create(form({ title: 'A', slug: 'first' })), { slug: ['is already taken'] });
  assert.deepEqual(await create(form({ title: 'A', author_id: '99' })), { author_id: ['does not exist'] });
});

test('an empty number or date is null, and padding is ignored', async (t) => {
  const { update } = await editing(t);
  const padded = await update({ _method: 'patch', rank: ' 007 ', due: ' 2025-12-31\u00a0' });
  assert.deepEqual([padded.rank, padded.due], [7, '2025-12-31']);
  const emptied = await update({ _method: 'patch', rank: '', due: '' });
  assert.deepEqual([emptied.rank, emptied.due], [null, null]);
});

test('a checkbox is ticked by on, 1 or true, and unticked by its hidden 0', async (t) => {
  const { update } = await editing(t);
  for (const ticked of ['on', '1', 'true', '0&published=on']) {
    assert.equal((await update('_method=patch&published=0')).published, false);
    assert.equal((await update(`_method=patch&published=${ticked}`)).published, true);
  }
});

test('with no hidden 0, a checkbox that is left out is false in a form that creates or PUTs', async (t) => {
  const { create, update } = await editing(t);
  assert.equal((await create(form({ title: 'A' }))).published, false);
  assert.equal((await create(json({ title: 'A' }))).published, true);
  assert.equal((await update({ _method: 'patch', title: 'B' })).published, true);
  const put = await update({ _method: 'put', title: 'B' });
  assert.deepEqual([put.published, put.slug], [false, 'first']);
});

test('many nested rows go into a JSON column as a list, with no trace of hidden fields', async (t) => {
  const rows = Array.from({ length: 40 }, (_, n) => ({ name: `row ${n}`, done: '1', tags: ['a'] }));
  const fields = rows.flatMap(({ name }, n) =>
    [
      ['[name]', name],
      ['[done]', '0'],
      ['[done]', '1'],
      ['[tags][]', ''],
      ['[tags][]', 'a'],
    ].map(([key, value]) => [`post[meta][rows][${n}]${key}`, value]),
  );
  const { create } = await editing(t);
  assert.deepEqual((await create(form([['post[title]', 'A'], ...fields]))).meta, { rows });
  assert.deepEqual((await create(json({ title: 'A', meta: { list: ['', '0', '1'] } }))).meta, { list: ['', '0', '1'] });
});

test('JSON text nests as deeply on every database, and no deeper', async (t) => {
  const { create } = await editing(t);
  const nested = (depth) => `{"a":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
  assert.equal(JSON.stringify((await create(form({ title: 'A', meta: nested(31) }))).meta), nested(31));
  for (const depth of [32, 100_000])
    assert.match((await create(form({ title: 'A', meta: nested(depth) }))).meta[0], /nested too deeply/);
});

test('a list, group or file where text is expected is an error on the field', async (t) => {
  const { create } = await editing(t);
  const file = new File(['x'], 'x.txt');
  for (const init of [form('title=A&title=B'), form('title[]=A'), form('title[a]=A'), json({ title: { a: 1 } })])
    assert.deepEqual(await create(init), { title: ['must be text'] });
  assert.deepEqual(await create(multipart({ title: file })), { title: ['cannot be a file'] });
  for (const name of ['meta', 'meta[photo]'])
    assert.deepEqual(await create(multipart({ title: 'A', [name]: file })), { meta: ['cannot be a file'] });
  assert.equal((await create(multipart({ title: 'A', photo: file }))).title, 'A');
});

test('emoji and long numbers are stored exactly; NUL and half an emoji are errors on the field', async (t) => {
  const { create } = await editing(t);
  assert.equal((await create(form({ title: '👩‍🚀'.repeat(85) }))).title, '👩‍🚀'.repeat(85));
  assert.equal((await create(json('{"title": 12345678901234567891}'))).title, '12345678901234567891');
  for (const init of [form('title=a%00'), json('{"title":"\\u0000"}'), json('{"title":"\\ud83d"}')])
    assert.deepEqual(await create(init), { title: ['contains a character that cannot be stored'] });
});
