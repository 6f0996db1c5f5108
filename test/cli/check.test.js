import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { blog } from './check-blog.js';
import { announced, check, exposer, project, reported } from './check-support.js';

const folder = project(blog);
const { code, findings, unchecked, summary } = await check(folder);
const findingAt = (file, line) => findings.find((one) => one.file === file && one.line === line);

for (const [file, text] of Object.entries(blog)) {
  test(`${file} is reported where it is wrong, and nowhere else`, () => {
    assert.deepEqual(reported(findings.filter((one) => one.file === file)), announced({ [file]: text }));
  });
}

test('a finding has its place, its cause, the nearest name and the way there', () => {
  assert.deepEqual(findingAt('views/pages/_row.njk', 1), {
    severity: 'error',
    code: 'E_UNKNOWN_FIELD',
    file: 'views/pages/_row.njk',
    line: 1,
    column: 16,
    problem: 'post.author has no "nmae" that a template can read.',
    fix: 'Did you mean name?',
    from: [{ file: 'views/pages/parts.njk', line: 6, column: 31 }],
  });
  assert.match(findingAt('views/pages/fields.njk', 2).fix, /Did you mean ctx\.posts\?/);
  assert.match(findingAt('views/pages/fields.njk', 11).fix, /Did you mean recent\?/);
  assert.match(findingAt('views/pages/fields.njk', 19).fix, /Did you mean ctx\.user\?/);
  assert.match(findingAt('views/pages/parts.njk', 8).fix, /Did you mean pages\/_row\?/);
  assert.match(findingAt('views/pages/calls.njk', 2).problem, /^ctx\.greet\(\): .*not assignable to .*'string'/);
});

test('what cannot be known is passed and counted', () => {
  const passed = unchecked.map(({ what }) => what);
  for (const what of [
    'ctx.loose.a',
    'ctx.user[…]',
    'ctx.log.anything',
    'ctx.visitor',
    'siteName',
    'the name of a template',
  ])
    assert.ok(passed.includes(what), what);
  assert.equal(summary.unchecked, unchecked.length);
});

test('errors give exit code 1, and no generated file is left', () => {
  assert.equal(code, 1);
  assert.deepEqual(readdirSync(folder).sort(), ['node_modules', 'package.json', 'src', 'tsconfig.json', 'views']);
});

const script = (rest) => `import Koa from 'koa';
import Router from '@koa/router';
import nunjucks from 'nunjucks';
import { Controller, Model, action, exposed, exposer } from 'koa-context-exposer';
class Post extends Model { get slug() { return ''; } }
class HomeController extends Controller {
  point = exposed(() => ({ x: 1 }));
  post = exposed(() => new Post());
}
const router = new Router().get('/', action(HomeController, 'show'));
const build = (options = { views: 'views' }) => new Koa().use(exposer(options)).use(router.routes());
${rest}`;

const home = {
  'views/home/show.njk': `{{ ctx.point.x }} {{ ctx.post.title }}
{{ ctx.piont }} {# E_UNKNOWN_EXPOSURE #}
{{ ctx.h.lnik() }} {# E_UNKNOWN_FIELD #}
{{ ctx.point.y }}`,
};

test('JavaScript with no TypeScript installed gets the name checks', async () => {
  const outcome = await check(project({ 'app.js': script('export default build();'), ...home }, []));
  assert.deepEqual(reported(outcome.findings), announced(home));
  assert.equal(outcome.summary.types, false);
});

test('JavaScript gets inferred types too, and its models any column', async () => {
  const outcome = await check(project({ 'app.js': script('export const app = build();'), ...home }, ['typescript']));
  assert.deepEqual(reported(outcome.findings), [...announced(home), 'views/home/show.njk:4 E_UNKNOWN_FIELD']);
});

test('a type that the compiler could not work out is passed and counted', async () => {
  const app = `import Koa from 'koa';
import Router from '@koa/router';
import { Controller, action, exposed, exposer } from 'koa-context-exposer';
/** @type {import('not-installed').Session} */
const session = {};
class HomeController extends Controller {
  cart = exposed(() => session.cart);
  later = exposed(async () => session.cart);
  books = exposed(async () => [{ title: 'a' }]);
  first = exposed(() => this.books()[0]);
  mixed = exposed(() => ({ cart: session.cart, carts: [session.cart] }));
}
export default new Koa().use(exposer({ views: 'views' })).use(new Router().get('/', action(HomeController, 'show')).routes());`;
  const show = `{{ ctx.cart.size }} {{ ctx.later.size }} {{ ctx.first.title }} {{ ctx.mixed.cart.size }}
{% for cart in ctx.mixed.carts %}{{ cart.size }}{% endfor %}{% for key, line in ctx.cart %}{{ line.size }}{% endfor %}
{{ ctx.cart.total(1).cents }} {{ ctx.h.truncate(ctx.cart) }} {{ (ctx.cart | first).size }} {{ ctx.cart }}`;
  const outcome = await check(project({ 'app.js': app, 'views/home/show.njk': show }, ['typescript']));
  assert.deepEqual(outcome.findings, []);
  const passed = outcome.unchecked.map(({ what }) => what);
  for (const what of ['ctx.cart.size', 'ctx.later.size', 'ctx.first.title', 'ctx.mixed.cart.size', 'cart.size'])
    assert.ok(passed.includes(what), what);
});

test('without errorPages, a template that is named after a status may be given any error', async () => {
  const files = {
    'app.js': script('export default build;'),
    'views/home/show.njk': '{{ ctx.point.x }}{{ ctx.post }}',
    'views/errors/500.njk': '{{ error.stack }} {{ ctx.user }}',
  };
  assert.deepEqual((await check(project(files, ['typescript']))).findings, []);
});

test('a CommonJS project in TypeScript is checked with its types', async () => {
  const files = {
    'package.json': '{}',
    'app.ts': script('export default build;'),
    'views/home/show.njk': '{{ ctx.point.y }}{{ ctx.post }}',
  };
  assert.deepEqual(reported((await check(project(files))).findings), ['views/home/show.njk:1 E_UNKNOWN_FIELD']);
});

test('a module that only listens is checked without opening its port, from any folder of the project', async () => {
  const server = script('console.log("Hello"); if (build().listen(0, "127.0.0.1").listening) throw new Error("Open");');
  const outcome = await check(join(project({ 'server.js': server, ...home }, []), 'views'));
  assert.equal(outcome.findings[0].file, 'home/show.njk');
});

test('templates of an asynchronous loader are followed', async () => {
  const app =
    script(`const texts = { 'home/show.njk': '{{ ctx.post }}{% include "b.njk" %}', 'b.njk': '{{ ctx.point }}{{ ctx.b }}' };
const loader = { async: true, getSource: (path, done) => setImmediate(done, null, texts[path] && { src: texts[path], path }) };
export default () => build({ environment: new nunjucks.Environment(loader) });`);
  assert.deepEqual(reported((await check(project({ 'app.js': app }, []))).findings), ['b.njk:1 E_UNKNOWN_EXPOSURE']);
});

test('a warning is printed, and fails the run only when asked to', async () => {
  const cwd = project({ 'app.js': script('export default build;'), 'views/home/show.njk': '{{ ctx.post }}' }, []);
  const { code, stdout } = await exposer(cwd, 'check');
  assert.equal(code, 0);
  assert.match(stdout, /^app\.js:7:3: warning W_UNREAD_EXPOSURE: HomeController exposes "point"/);
  assert.match(stdout, /0 errors and 1 warning in 1 template for 1 action\./);
  assert.equal((await exposer(cwd, 'check', '--error-on-warnings')).code, 1);
});

const refusals = {
  E_NO_APPLICATION: [{}, []],
  E_NOT_AN_APPLICATION: [{ 'app.js': 'export default 1;' }, []],
  E_APPLICATION_FAILED: [
    { 'app.js': script('await new Promise((done) => build().listen(0, "127.0.0.1", done));') },
    [],
  ],
  E_MISSING_TOOL: [{ 'app.ts': '' }, []],
  E_COMPILER_FAILED: [
    { 'app.js': script('export default build;'), 'tsconfig.json': '{}', 'a.d.ts': 'type =' },
    ['typescript'],
  ],
};

for (const [error, [files, tools]] of Object.entries(refusals)) {
  test(`${error} gives exit code 2`, async () => {
    const { code, stderr } = await exposer(project(files, tools), 'check');
    assert.match(stderr, new RegExp(`^${error}`));
    assert.equal(code, 2);
  });
}
