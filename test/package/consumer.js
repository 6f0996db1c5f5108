import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/templates.js';
import { root } from '../support/typescript.js';
import { run, start } from './installing.js';

const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** The same text is JavaScript and TypeScript. */
const server = `import Router from '@koa/router';
import Koa from 'koa';
import { action, Controller, exposeCached, exposer } from 'koa-context-exposer';

class GreetingsController extends Controller {
  names = exposeCached(async () => ['Ann', '<Bo>']);
}

const router = new Router();
router.get('/', action(GreetingsController, 'index'));
router.get('/legacy', (koa) => koa.render('legacy', { name: Promise.resolve('Cy') }));
const server = new Koa().use(exposer({ views: 'views' })).use(router.routes()).listen(0, '127.0.0.1', () => {
  console.log('http://127.0.0.1:' + Object(server.address()).port);
});
`;

/** A project outside the checkout that depends on `specifier`. The peers are left for npm to add. */
export function consumerOf(specifier) {
  const tools = ['typescript', '@types/koa', '@types/node'].map((name) => [name, devDependencies[name]]);
  const compilerOptions = { target: 'es2023', module: 'nodenext', types: ['node'], strict: true, declaration: true };
  return folderWith({
    'package.json': JSON.stringify({
      type: 'module',
      dependencies: { 'koa-context-exposer': specifier },
      devDependencies: Object.fromEntries(tools),
    }),
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...compilerOptions, rootDir: 'src', outDir: 'dist' } }),
    'plain.js': server,
    'src/typed.ts': server,
    'src/declarations.ts': readFileSync(join(import.meta.dirname, 'fixtures/declarations.ts')),
    'views/greetings/index.njk': '{{ page.name }}: {{ ctx.names | join(", ") }}',
    'views/legacy.njk': 'Hello, {{ name }}',
  });
}

async function servesPages(t, project, file) {
  const { url } = await start(t, project, `node ${file}`);
  assert.equal(await (await fetch(url)).text(), 'index_greeting_list: Ann, &lt;Bo&gt;');
  assert.equal(await (await fetch(`${url}/legacy`)).text(), 'Hello, Cy');
}

/** What has to hold however the package was installed. */
export async function tryOut(t, project) {
  await t.test('it serves a page from plain JavaScript', (t) => servesPages(t, project, 'plain.js'));

  await t.test('it serves a page from TypeScript, compiled with declarations and library checks', (t) => {
    run(project, 'npx tsc');
    return servesPages(t, project, 'dist/typed.js');
  });

  await t.test('every entry point loads, by import and by require', () => {
    for (const entry of ['', '/templates', '/testing']) {
      run(project, `node --input-type=module -e "import 'koa-context-exposer${entry}'"`);
      run(project, `node --input-type=commonjs -e "require('koa-context-exposer${entry}')"`);
    }
  });

  await t.test('its command writes a project that depends on a copy of it', () => {
    run(project, 'npx exposer new fresh');
    const { dependencies } = JSON.parse(readFileSync(join(project, 'fresh/package.json'), 'utf8'));
    const listing = run(join(project, 'fresh'), `tar -tzf ${dependencies['koa-context-exposer'].replace('file:', '')}`);
    assert.match(listing, /^package\/dist\/index\.js$/m);
    assert.match(listing, /^package\/scaffold\/gitignore$/m);
  });
}
