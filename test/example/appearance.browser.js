import assert from 'node:assert/strict';
import { test } from 'node:test';
import { launchBrowser } from '../support/browser.js';
import { example } from '../support/example.js';
import { overflowOf, violationsOn } from './audit.js';
import { press, signIn, visitor } from './visitor.js';

const browser = await launchBrowser();
const { url, db } = await example();
const comment = await db('comments').where({ subject_type: 'Post' }).first();
const post = `/posts/${comment.subject_id}`;

const forGuests = [
  '/posts',
  '/posts?q=zzz',
  '/events',
  '/events/1',
  '/users/6',
  '/legacy',
  '/colophon',
  '/session/new',
  '/nowhere',
  '/session',
];
const forEditors = [
  ...['', '/edit', '/comments', '/comments/new', `/comments/${comment.id}`, `/comments/${comment.id}/edit`].map(
    (tail) => post + tail,
  ),
  ...[
    '/users/2',
    '/account',
    '/account/edit',
    '/admin/posts',
    '/admin/posts/drafts',
    '/admin/posts/54/preview',
    '/posts/new',
  ],
];

/** Wide and light, then narrow and dark. */
async function audit(page, name) {
  await page.setViewportSize({ width: 1200, height: 800 });
  await page.emulateMedia({ colorScheme: 'light' });
  assert.deepEqual(await violationsOn(page), [], name);
  await page.setViewportSize({ width: 320, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  assert.deepEqual(await violationsOn(page), [], `${name}, narrow and dark`);
  assert.equal(await overflowOf(page), 0, name);
}

test("a guest's pages pass axe-core and fit 320 px", async (t) => {
  const page = await visitor(t, browser, url);
  for (const path of forGuests) {
    await page.goto(path);
    await audit(page, path);
  }
});

test("an editor's pages and a refused form pass axe-core and fit 320 px", async (t) => {
  const page = await visitor(t, browser, url);
  await signIn(page);
  for (const path of forEditors) {
    assert.equal((await page.goto(path)).status(), 200, path);
    await audit(page, path);
  }
  await press(page, 'Save story');
  await audit(page, 'a refused form');
});

test('long unbroken words do not widen a page', async (t) => {
  const own = await example(t);
  const word = 'W'.repeat(80);
  await own.db('users').update({ name: word, location: word });
  await own.db('posts').update({ title: word, summary: word });
  await own.db('comments').update({ body: word });
  const page = await visitor(t, browser, own.url, { viewport: { width: 320, height: 700 } });
  await signIn(page);
  for (const path of [
    `/posts?q=${word}`,
    post,
    `${post}/comments`,
    '/users/2',
    '/account',
    '/admin/posts',
    '/legacy',
  ]) {
    await page.goto(path);
    assert.equal(await overflowOf(page), 0, path);
  }
});
