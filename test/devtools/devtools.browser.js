import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, Controller, exposed } from 'koa-context-exposer';
import { overflowOf, violationsOn } from '../example/audit.js';
import { launchBrowser } from '../support/browser.js';
import { example } from '../support/example.js';
import { site } from '../support/site.js';

const browser = await launchBrowser();
const [plain, inspected] = [await example(), await example(undefined, { DEVTOOLS: '1' })];

async function open(t, url, options) {
  const page = await browser.newPage(options);
  t.after(() => page.close());
  await page.goto(url);
  return page;
}

test('the inspector opens with JavaScript off', async (t) => {
  const page = await open(t, `${inspected.url}/posts`, { javaScriptEnabled: false });
  assert.equal(await page.locator('aside .panel').isVisible(), false);
  await page.locator('summary.bar').click();
  assert.ok(await page.getByText('posts/_card.njk', { exact: true }).isVisible());
});

test("the page's elements and their boxes are the same with the inspector", async (t) => {
  const layoutOf = async ({ url }) =>
    (await open(t, `${url}/posts/50`)).evaluate(() =>
      [...document.querySelectorAll('*')].map((one) => one.tagName + JSON.stringify(one.getBoundingClientRect())),
    );
  assert.deepEqual(await layoutOf(inspected), await layoutOf(plain));
});

test("neither the page's styles nor its security policy spoil the inspector", async (t) => {
  const routes = (router) =>
    router.get('/', (koa) => {
      koa.set('Content-Security-Policy', "default-src 'none'; style-src 'nonce-own'");
      koa.body =
        '<!doctype html><style nonce="own">* { text-transform: uppercase } summary { display: none }</style><body><p>Hi';
    });
  const page = await open(t, (await site(t, { devtools: true, routes })).url);
  const style = (selector, name) => page.locator(selector).evaluate((one, key) => getComputedStyle(one)[key], name);
  assert.equal(await style('summary.bar', 'display'), 'flex');
  assert.equal(await style('summary.bar', 'textTransform'), 'none');
  assert.equal(await style('body > p:only-child', 'textTransform'), 'uppercase');
});

test('the open inspector and the error page are accessible, and fit 320 px', async (t) => {
  class PostsController extends Controller {
    posts = exposed(() => JSON.parse('{'));
  }
  const views = { 'posts/index.njk': '{% include "_a.njk" %}', '_a.njk': `{{ ctx.posts }}${' long'.repeat(40)}` };
  const broken = await site(t, {
    devtools: true,
    views,
    routes: (router) => router.get('/', action(PostsController, 'index')),
  });
  const viewport = { width: 320, height: 700 };
  const pages = [await open(t, `${inspected.url}/events`, { viewport }), await open(t, broken.url, { viewport })];
  await pages[0].locator('summary.bar').click();
  assert.ok((await pages[0].locator('aside').boundingBox()).x >= 0);
  for (const page of pages) {
    assert.deepEqual(await violationsOn(page), []);
    assert.equal(await overflowOf(page), 0);
  }
});
