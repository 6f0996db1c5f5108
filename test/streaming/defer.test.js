import assert from 'node:assert/strict';
import { get } from 'node:http';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import compress from 'koa-compress';
import { TestClient } from 'koa-context-exposer/testing';
import { until } from '../support/processes.js';
import { form } from '../support/requests.js';
import { inProduction } from '../support/site.js';
import { slowSite } from './slow-site.js';

const part = (name) => `{% defer %}<p>{{ ctx.wait("${name}") }}</p>{% placeholder %}…{% enddefer %}`;
const partsIn = (html) => [...html.matchAll(/<div data-deferred="\d+">(.*?)<\/div>/gs)].map(([, inner]) => inner);

/** Begins a request. `upTo(text)` reads until that has come, and `rest()` to the end; both give all so far. */
async function begin(url, init) {
  const response = await fetch(url, init);
  const chunks = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let html = '';
  async function upTo(text) {
    while (text === undefined || !html.includes(text)) {
      const { done, value } = await chunks.read();
      if (done) break;
      html += value;
    }
    return html;
  }
  return { response, upTo, rest: () => upTo() };
}

for (const encoding of ['identity', 'gzip', 'br']) {
  test(`the page comes first, and its parts in the order in which they finish (${encoding})`, async (t) => {
    const template = `<body>${part('a')}${part('b')}End</body>`;
    const { url, release } = await slowSite(t, template, { use: [compress()] });
    const { response, upTo, rest } = await begin(url, { headers: { 'accept-encoding': encoding } });
    assert.equal(response.headers.get('content-encoding') ?? 'identity', encoding);
    assert.equal(await upTo('End'), '<body><!--defer:1-->…<!--/defer:1--><!--defer:2-->…<!--/defer:2-->End');
    release('b');
    await upTo('<p>b');
    release('a');
    const html = await rest();
    assert.deepEqual(partsIn(html), ['<p>b</p>', '<p>a</p>']);
    assert.match(html, /<\/script><\/body>$/);
  });
}

test('a part loads while the page does, and stands in place if it is ready first', async (t) => {
  const { visit, started, release } = await slowSite(t, `${part('a')}{{ ctx.wait("page") }}`);
  const page = visit('/');
  await until(() => started.includes('a'));
  release('a');
  await sleep(20);
  release('page');
  const { body, headers } = await page;
  assert.deepEqual([body, headers.get('content-length'), headers.get('set-cookie')], ['<p>a</p>page', '12', null]);
});

test('a part sees the variables as they were at its tag, and keeps its own', async (t) => {
  const template = `{% set n = 1 %}{% for x in ["a", "b"] %}{% defer %}{% set own = 1 %}{{ x }}{{ loop.index }}{{ n }}{% enddefer %}{% endfor %}
    {% for x in ["c", "d"] %}{% include "pages/_row.njk" %}{% call renderCtx("pages/_panel") %}[{{ x }}]{% endcall %}{% endfor %}{% set n = 2 %}<{{ own }}>`;
  const views = {
    'pages/_row.njk': '{% defer %}{{ x }}{{ loop.index }}{{ n }}{% enddefer %}',
    'pages/_panel.njk': '{% defer %}{{ caller() }}{% enddefer %}',
  };
  const { body } = await (await slowSite(t, template, { views })).visit('/');
  assert.deepEqual(partsIn(body), ['a11', 'b21', 'c11', 'd21']);
  assert.match(body, /\[c\].*\[d\]<>/);
});

test('a part that calls a component is streamed, with its body and slots', async (t) => {
  const call = '{% call renderCtx("pages/_panel") %}{{ x }}{% slot "end" %}{{ loop.index }}{% endslot %}{% endcall %}';
  const template = `{% for x in ["a", "b"] %}{% defer %}${call}{% enddefer %}{% endfor %}`;
  const views = { 'pages/_panel.njk': '[{{ caller() }}{{ slots.end }}]' };
  assert.deepEqual(partsIn((await (await slowSite(t, template, { views })).visit('/')).body), ['[a1]', '[b2]']);
});

test('an error outside the parts is an error response, and a HEAD runs no part', async (t) => {
  const failing = await slowSite(t, `${part('a')}{{ ctx.missing }}`);
  assert.equal((await failing.visit('/')).status, 404);
  const { visit, started } = await slowSite(t, part('a'));
  assert.equal((await visit('/', { method: 'HEAD' })).status, 200);
  await sleep(20);
  assert.deepEqual([failing.started, started], [[], []]);
});

for (const headers of [{}, { 'hx-request': 'true' }]) {
  test(`a part that fails leaves the page whole and tells nothing (${JSON.stringify(headers)})`, async (t) => {
    const template = `<body>{% defer %}Half {{ ctx.broken }}{% enddefer %}${part('a')}End</body>`;
    const { visit, errors, release } = await inProduction(() => slowSite(t, template));
    release('a');
    const { status, body } = await visit('/', { headers });
    assert.deepEqual([status, errors.map(({ message }) => message)], [200, ['password=hunter2']]);
    assert.match(body, /^(?=.*<p>a<\/p>)(?=.*End).*<\/body>$/s);
    assert.doesNotMatch(body, /hunter2|Half/);
  });
}

test('outside production a failed part shows its error', async (t) => {
  const { body } = await (await slowSite(t, '{% defer %}{{ ctx.broken }}{% enddefer %}')).visit('/');
  assert.match(body, /<pre role="alert">.*hunter2/s);
});

test('a client that leaves stops the work, and is no error', async (t) => {
  const template = 'Page{% defer %}{{ ctx.wait("a") }}{{ "x" | next }}{% enddefer %}';
  const { url, exposer, started, signals, release, errors } = await slowSite(t, template);
  exposer.environment.addFilter('next', () => started.push('next'));
  const leaving = new AbortController();
  await (await begin(url, { signal: leaving.signal })).upTo('Page');
  await until(() => started.length > 0);
  leaving.abort();
  await until(() => signals[0].aborted);
  release('a');
  await sleep(20);
  assert.deepEqual([started, errors], [['a'], []]);
});

test('a client that does not read is sent no more than its socket takes', async (t) => {
  const responses = [];
  const use = [(koa, next) => next(responses.push(koa.res))];
  const { url, exposer } = await slowSite(t, '{% for n in range(40) %}{% defer %}{{ big }}{% enddefer %}{% endfor %}', {
    use,
  });
  exposer.environment.addGlobal('big', 'x'.repeat(2 ** 20));
  const incoming = await new Promise((resolve) => get(url, resolve));
  await until(() => responses[0].writableNeedDrain);
  await sleep(100);
  assert.ok(responses[0].writableLength < 3 * 2 ** 20);
  assert.equal(partsIn(Buffer.concat(await incoming.toArray()).toString()).length, 40);
});

test('the token, the flash and the user work in a part, and the page is private', async (t) => {
  const late = '{% defer %}{{ ctx.h.csrfToken }}|{{ ctx.h.flash.notice }}|{{ ctx.h.currentUser }}{% enddefer %}';
  const { visit } = await slowSite(t, late);
  const read = async () => partsIn((await visit('/')).body)[0].split('|');
  const [_csrf] = await read();
  assert.equal((await visit('/save', form({ _csrf }))).status, 303);
  assert.deepEqual(
    [(await read()).slice(1), (await read()).slice(1)],
    [
      ['Saved.', 'Ann'],
      ['', 'Ann'],
    ],
  );
  assert.equal((await visit('/')).headers.get('cache-control'), 'private');
});

test('a streamed page that does not read the flash leaves it', async (t) => {
  const { visit } = await slowSite(t, '{% defer %}Part{% enddefer %}');
  await visit('/save', form({}));
  await visit('/');
  assert.equal((await visit('/news')).body, 'Saved.');
});

test('a flash that a part reads in a roundabout way does not stay for ever', async (t) => {
  const { visit } = await slowSite(t, '{% defer %}{{ ctx.h["flash"].notice }}{% enddefer %}');
  await visit('/save', form({}));
  assert.deepEqual(partsIn((await visit('/')).body), ['Saved.']);
  await visit('/');
  assert.equal((await visit('/news')).body, '');
});

test('a page that the application makes public gets no cookie', async (t) => {
  const use = [(koa, next) => next(koa.set('Cache-Control', 'public, max-age=9'))];
  const { headers } = await (await slowSite(t, '{% defer %}Part{% enddefer %}', { use })).visit('/');
  assert.deepEqual([headers.get('cache-control'), headers.get('set-cookie')], ['public, max-age=9', null]);
});

test("a fragment in a part is its own visitor's, and a part in a fragment is stored whole", async (t) => {
  const template = `{% defer %}{% cache "a" %}{{ ctx.h.currentUser }}{% endcache %}{% enddefer %}{% cache "b" %}{% defer %}In{% enddefer %}{% endcache %}`;
  const { visit, url } = await slowSite(t, template);
  await visit('/save', form({}));
  await visit('/news');
  assert.deepEqual(partsIn((await visit('/')).body), ['Ann']);
  const guest = await (await fetch(url)).text();
  assert.deepEqual(partsIn(guest), ['']);
  assert.match(guest, /-->In</);
});

test('scripts, blocks, a policy against inline scripts and the test client get a part in place', async (t) => {
  const policy = (koa, next) => next(koa.query.policy && koa.set('Content-Security-Policy', koa.query.policy));
  const { visit, app, release } = await slowSite(t, `{% block main %}${part('a')}{% endblock %}`, { use: [policy] });
  release('a');
  for (const headers of [{ 'hx-request': 'true' }, { 'sec-fetch-dest': 'empty' }, { block: 'main' }])
    assert.equal((await visit('/', { headers })).body, '<p>a</p>');
  assert.equal((await visit("/?policy=default-src 'self'")).body, '<p>a</p>');
  assert.match((await visit("/?policy=default-src 'self'; script-src 'nonce-abc'")).body, /<script nonce="abc">/);
  assert.equal((await new TestClient(app).get('/')).text, '<p>a</p>');
});

test('a mail and a part within a part are in place', async (t) => {
  const views = { 'pages/_mail.njk': '{% defer %}Mail{% placeholder %}…{% enddefer %}' };
  const template = '{{ ctx.mail }}{% defer %}a{% defer %}b{% enddefer %}{% enddefer %}';
  const { body } = await (await slowSite(t, template, { views })).visit('/');
  assert.deepEqual([body.slice(0, 5), partsIn(body)], ['Mail<', ['ab']]);
});

test('the inspector comes last, and knows the parts', async (t) => {
  const { visit, release } = await slowSite(t, `<body>${part('a')}</body>`, { devtools: true });
  release('a');
  assert.match((await visit('/')).body, /<p>a<\/p>.*data-exposer-inspector.*wait.*<\/body>$/s);
});

for (const change of ['leave', 'remember']) {
  test(`a part that is too late to ${change} is reported, and the page stays whole`, async (t) => {
    const template = `<body>{% defer %}{{ ctx.wait("a") and ctx.${change} }}{% enddefer %}End</body>`;
    const { url, release, errors } = await slowSite(t, template);
    const { upTo, rest } = await begin(url);
    await upTo('End');
    release('a');
    assert.match(await rest(), /<\/body>$/);
    assert.deepEqual(
      errors.map(({ code }) => code),
      ['E_RESPONSE_SENT'],
    );
  });
}

test('only a page that is known to be whole gets an entity tag', async (t) => {
  async function hasTag(content, headers) {
    const { visit } = await slowSite(t, `{% defer %}${content}{% enddefer %}`);
    return (await visit('/cached', { headers })).headers.has('etag');
  }
  const inPlace = { 'hx-request': 'true' };
  assert.deepEqual(
    [await hasTag('Fine', inPlace), await hasTag('{{ ctx.broken }}', inPlace), await hasTag('Fine')],
    [true, false, false],
  );
});
