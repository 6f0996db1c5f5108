import assert from 'node:assert/strict';
import { test } from 'node:test';
import { example, signedIn } from '../support/example.js';

const { url, visit, db } = await example();
const [editor, tomas, priya] = await Promise.all(
  ['miriam', 'tomas', 'priya'].map((name) => signedIn(url, `${name}@example.com`)),
);

const story = (fields) =>
  Object.fromEntries(
    Object.entries({ title: 'Mine', body: 'Text', section: 'Food', published: '1', ...fields }).map(([name, value]) => [
      `post[${name}]`,
      value,
    ]),
  );
const write = async (fields) => (await tomas.submit('/posts', story(fields))).headers.get('location');
const idIn = (path) => Number(path.split('/').at(-1));
const rowAt = (path) =>
  db('posts')
    .where({ id: idIn(path) })
    .first();

test('a story belongs to who wrote it, and is shown escaped', async () => {
  const path = await write({ title: '<i>Mine</i>', author_id: '1' });
  assert.equal((await rowAt(path)).author_id, 2);
  assert.match((await visit(path)).body, /<h1>&lt;i&gt;Mine/);
});

test('an invalid story comes back with its text and is not saved', async () => {
  const { status, body } = await tomas.submit('/posts', story({ title: ' ', body: 'Keep this' }));
  assert.equal(status, 422);
  assert.match(body, /is required.*Keep this<\/textarea>/s);
  assert.deepEqual(await db('posts').where({ body: 'Keep this' }), []);
});

test('a guest is sent to sign in, and a write without its token is refused', async () => {
  const init = { method: 'POST', body: new URLSearchParams(story({ title: 'Forged' })) };
  assert.equal((await visit('/posts', init)).headers.get('location'), '/session/new');
  assert.equal((await tomas.visit('/posts', init)).status, 403);
  assert.deepEqual(await db('posts').where({ title: 'Forged' }), []);
});

test('only its author or an editor changes a story', async () => {
  const path = await write();
  assert.doesNotMatch((await priya.visit(path)).body, /Edit story/);
  assert.equal((await priya.visit(`${path}/edit`)).status, 403);
  for (const _method of ['patch', 'delete'])
    assert.equal((await priya.submit(path, { _method, ...story() })).status, 403);
  for (const [client, title] of [
    [tomas, 'By its author'],
    [editor, 'By the editor'],
  ]) {
    await client.submit(path, { _method: 'patch', ...story({ title }) });
    assert.equal((await rowAt(path)).title, title);
  }
});

test('deleting a story deletes its comments and no others', async () => {
  const path = await write();
  const before = await db('comments');
  assert.equal((await priya.submit(`${path}/comments`, { 'comment[body]': 'Soon gone' })).status, 303);
  assert.equal((await tomas.submit(path, { _method: 'delete' })).headers.get('location'), '/posts');
  assert.equal(await rowAt(path), undefined);
  assert.deepEqual(await db('comments'), before);
});

test('a draft and its comments are hidden from all but its author and editors', async () => {
  const draft = await write({ published: '0' });
  for (const path of [draft, `${draft}/comments`]) {
    const responses = await Promise.all([{ visit }, priya, tomas, editor].map((client) => client.visit(path)));
    assert.deepEqual(
      responses.map(({ status }) => status),
      [404, 404, 200, 200],
      path,
    );
  }
  assert.ok(!(await tomas.visit('/posts?page=3')).body.includes(`"${draft}"`));
  assert.equal((await priya.submit(`${draft}/comments`, { 'comment[body]': 'Hello' })).status, 404);
});

for (const [parent, other] of [
  ['/posts/1', '/events/1'],
  ['/events/1', '/posts/1'],
]) {
  test(`a comment on ${parent} is made, changed and deleted there, and nowhere else`, async () => {
    const body = `About ${parent}`;
    assert.equal((await tomas.submit(`${parent}/comments`, { 'comment[body]': '' })).status, 422);
    const made = await tomas.submit(`${parent}/comments`, { 'comment[body]': body });
    assert.equal(made.headers.get('location'), `${parent}#comments`);
    const { id } = await db('comments').where({ body }).first();
    const path = `${parent}/comments/${id}`;
    assert.match((await tomas.visit(parent)).body, new RegExp(`${body}.*href="${path}/edit"`, 's'));
    assert.ok(!(await visit(other)).body.includes(body));
    assert.equal((await visit(`${other}/comments/${id}`)).status, 404);

    assert.equal((await priya.submit(path, { _method: 'delete' })).status, 403);
    await tomas.submit(path, { _method: 'patch', 'comment[body]': 'Second thoughts' });
    assert.match((await visit(`${parent}/comments`)).body, /Second thoughts/);
    await tomas.submit(path, { _method: 'delete' });
    assert.equal((await visit(path)).status, 404);
  });
}

test('the desk is for editors', async () => {
  for (const path of ['/admin/posts', '/admin/posts/drafts', '/admin/posts/1/preview']) {
    const responses = await Promise.all([{ visit }, tomas, editor].map((client) => client.visit(path)));
    assert.deepEqual(
      responses.map(({ status }) => status),
      [302, 403, 200],
      path,
    );
  }
  assert.equal((await tomas.submit('/admin/posts/1/publish')).status, 403);
});

test('an editor lists, previews and publishes a draft', async () => {
  const path = await write({ title: 'Nearly there', published: '0' });
  const { body } = await editor.visit('/admin/posts/drafts');
  assert.match(body, /<body id="drafts_post_list">.*Nearly there/s);
  assert.doesNotMatch(body, /badge published/);
  assert.match((await editor.visit(`/admin${path}/preview`)).body, /Nearly there \(preview\).*id="preview_post_item"/s);
  assert.equal((await editor.submit(`/admin${path}/publish`)).headers.get('location'), '/admin/posts');
  assert.match((await visit('/posts')).body, /Nearly there/);
});

test('a new comment ends the 304s of its story', async () => {
  const headers = { 'If-None-Match': (await visit('/posts/2')).headers.get('etag') };
  assert.equal((await visit('/posts/2', { headers })).status, 304);
  await tomas.submit('/posts/2/comments', { 'comment[body]': 'News' });
  assert.equal((await visit('/posts/2', { headers })).status, 200);
});
