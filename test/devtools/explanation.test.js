import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { test } from 'node:test';
import { Controller, exposeCached, exposed } from 'koa-context-exposer';
import { pageOf, site } from '../support/site.js';
import { folderWith } from '../support/templates.js';
import { sectionOf, textsOf } from './text.js';

let draftsRan = false;

class PostsController extends Controller {
  posts = exposeCached(async () => {
    throw new RangeError('No <b>posts</b>', { cause: new Error('The disk is full') });
  });
  total = exposeCached(async () => (await this.posts()).length);
  drafts = exposeCached(() => {
    draftsRan = true;
  });
  missing = exposed(() => this.koa.throw(404));
}

const explain = (t, template, options) => pageOf(t, PostsController, template, { devtools: true, ...options });

test("a failed exposure shows the template's line, the chain, the exposure's code and what ctx offers", async (t) => {
  const views = {
    'layout.njk': '\n{% block main %}{% endblock %}',
    '_total.njk': 'before\n<p>{{ ctx.total }}</p>\nafter',
  };
  const template = '{% extends "layout.njk" %}\n{% block main %}\n{{ renderCtx("_total") }}{% endblock %}';
  const { status, body, error } = await explain(t, template, { views });
  assert.equal(status, 500);
  assert.ok(error instanceof RangeError);
  assert.match(body, /<h1>No &lt;b&gt;posts&lt;\/b&gt;<\/h1>/);
  assert.equal(sectionOf(body, 'Template'), 'Template _total.njk:2:11 1 before 2 <p>{{ ctx. total }}</p> 3 after');
  assert.match(sectionOf(body, 'Reached through'), /posts\/index.njk:3:\d+ .*renderCtx.* layout.njk:2:\d+ .*block/);
  assert.match(sectionOf(body, 'Stack of the exposure posts'), /explanation.test.js:\d+ .*RangeError\('No <b>/);
  assert.match(sectionOf(body, 'Caused by Error'), /The disk is full/);
  assert.match(sectionOf(body, 'What ctx offers'), /total cached failed .* Not read: drafts missing/);
  assert.equal(draftsRan, false);
  assert.deepEqual(textsOf(body, 'bar'), []);
});

test('a misspelt name shows its code and the fix', async (t) => {
  const { body } = await explain(t, '{{ ctx.psots }}');
  assert.match(body, /E_UNKNOWN_EXPOSURE.*<mark>psots<\/mark>/s);
  assert.match(textsOf(body, 'fix')[0], /^Did you mean ctx.posts\?/);
});

test('a syntax error shows its line', async (t) => {
  const { body } = await explain(t, 'fine\n{% iff x %}');
  assert.match(textsOf(body, 'failing')[0], /^2 \{% iff/);
});

test('a plain route gets the page too, whatever it throws', async (t) => {
  const { visit } = await site(t, {
    devtools: true,
    views: { 'old.njk': '{{ nothing() }}' },
    routes: (router) => router.get('/old', (koa) => koa.render('old')).get('/null', () => Promise.reject(null)),
  });
  assert.match(sectionOf((await visit('/old')).body, 'Template'), /old.njk:1/);
  assert.match((await visit('/null')).body, /<h1>null was thrown/);
});

test('a message cannot make the page show a file', async (t) => {
  const content = randomUUID();
  const file = join(folderWith({ 'private.js': content }), 'private.js');
  const routes = (router) => router.get('/', () => Promise.reject(new Error(`Bad name\n    at x (${file}:1:1)`)));
  const { visit } = await site(t, { devtools: true, routes });
  assert.ok(!(await visit('/')).body.includes(content));
});

test("a 4xx gets the application's own page, and a 500 does not", async (t) => {
  const options = { errorPages: 'errors', views: { 'errors/404.njk': 'Lost', 'errors/500.njk': 'Sorry' } };
  assert.equal((await explain(t, '{{ ctx.missing }}', options)).body, 'Lost');
  assert.match((await explain(t, '{{ ctx.posts }}', options)).body, /RangeError/);
  assert.equal((await explain(t, '{{ ctx.missing }}')).body, 'Not Found');
});

test('a client that prefers JSON gets no HTML', async (t) => {
  const { visit } = await site(t, {
    devtools: true,
    routes: (router) => router.get('/', () => Promise.reject(new Error())),
  });
  assert.equal((await visit('/', { headers: { accept: 'application/json' } })).body, 'Internal Server Error');
});
