import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { command as generate } from '../../dist/cli/generators/generate.js';
import { command as create } from '../../dist/cli/generators/new.js';
import { folderWith } from '../support/templates.js';
import { root } from '../support/typescript.js';

const { NODE_TEST_CONTEXT: _, ...env } = process.env;

function node(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

/** Runs a command in this process, which is much quicker than starting one. */
async function call(command, cwd, line) {
  const [{ log, error }, before, lines] = [console, process.cwd(), []];
  const collect = (text) => lines.push(text);
  Object.assign(console, { log: collect, error: collect });
  process.chdir(cwd);
  try {
    return { status: await command.run(line.split(' ').filter(Boolean)), output: lines.join('\n') };
  } finally {
    process.chdir(before);
    Object.assign(console, { log, error });
  }
}

/** A new project, in which the checkout and its dependencies stand in for an install. */
async function project() {
  const parent = folderWith();
  await call(create, parent, 'my-blog --dependency 1');
  const folder = join(parent, 'my-blog');
  const read = (path) => readFileSync(join(folder, path), 'utf8');
  return {
    folder,
    read,
    write: (path, text) => writeFileSync(join(folder, path), text),
    generate: (line) => call(generate, folder, line),
    snapshot: () =>
      readdirSync(folder, { recursive: true })
        .filter((path) => /\.\w+$/.test(path))
        .map((path) => [path, read(path)]),
    link() {
      symlinkSync(join(root, 'node_modules'), join(parent, 'node_modules'));
      mkdirSync(join(folder, 'node_modules'));
      symlinkSync(root, join(folder, 'node_modules/koa-context-exposer'));
    },
  };
}

test('what is generated, for every type and for awkward names, compiles and passes its own tests', async () => {
  const { folder, generate, link, write } = await project();
  for (const line of [
    'resource Post title:string body:text author:references',
    'resource bird-sightings label:string:unique notes:text:optional count:integer price:decimal weight:float:optional rare:boolean seen_on:date seenAt:datetime spotter:references:Author checker_id:references:Author:optional post:references:unique parent:references:BirdSighting',
    'resource Sheep woolly:boolean',
    'resource people name',
    'resource Case class context object type:string:index',
    'resource Asset size:integer:optional sheep:references',
    'controller admin/ReportsController index weekly_summary',
    'view-context Post',
    'view-context admin/Reports',
    'view-context Application',
    'view-context Unused',
    'decorator Money',
  ]) {
    const { status, output } = await generate(line);
    assert.equal(status, 0, output);
    assert.doesNotMatch(output, /by hand/);
  }
  link();
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  assert.deepEqual(node(folder, tsc, '--noUnusedLocals', '--noUnusedParameters', '--noUncheckedIndexedAccess'), {
    status: 0,
    output: '',
  });
  const files = readdirSync(join(folder, 'test')).filter((name) => name.endsWith('.test.ts'));
  write('all.ts', files.map((name) => `import './test/${name}';\n`).join(''));
  const { status, output } = node(folder, '--import', 'tsx', '--test-reporter=tap', 'all.ts');
  assert.equal(status, 0, output);
  assert.match(output, /^# pass 45$/m);
});

test('a changed file stops the whole command, until --skip or --force says what to do', async () => {
  const { generate, read, write, snapshot } = await project();
  await generate('decorator Post');
  write('src/decorators/post.ts', 'mine');
  const before = snapshot();
  const { status, output } = await generate('resource Post title');
  assert.equal(status, 1);
  assert.match(output, /conflict +src\/decorators\/post\.ts/);
  assert.deepEqual(snapshot(), before);

  await generate('resource Post title --skip');
  assert.equal(read('src/decorators/post.ts'), 'mine');
  assert.match(read('src/routes.ts'), /resources\(router, 'posts', PostsController\);\n {2}return router/);
  await generate('resource Post title --force');
  assert.match(read('src/decorators/post.ts'), /class PostDecorator/);
});

test('a dry run and a second run change nothing', async () => {
  const { generate, snapshot } = await project();
  for (const line of ['resource Post title author:references', 'controller Reports a b', 'view-context Reports']) {
    const before = snapshot();
    assert.match((await generate(`${line} --dry-run`)).output, /create/);
    assert.deepEqual(snapshot(), before);
    await generate(line);
    const after = snapshot();
    assert.equal((await generate(line)).status, 0);
    assert.deepEqual(snapshot(), after);
  }
});

test('a routes file keeps its CRLF and its own style of imports', async () => {
  const { generate, read, write } = await project();
  const routes = read('src/routes.ts').replace('{ action }', '{\n  action,\n}');
  write('src/routes.ts', `\uFEFF${routes.replaceAll('\n', '\r\n')}`);
  await generate('resource Post title');
  assert.match(read('src/routes.ts'), /action, resources\r\n\}.*import \{ PostsController \}.*resources\(router/s);
  assert.doesNotMatch(read('src/routes.ts'), /(?<!\r)\n/);
});

test('where a file has no clear place, it is left alone and the lines are printed', async () => {
  const { generate, read, write } = await project();
  write('src/routes.ts', 'export const routes = [];\n');
  assert.match(
    (await generate('resource Post title')).output,
    /by hand:.*resources\(router, 'posts', PostsController\)/s,
  );
  assert.equal(read('src/routes.ts'), 'export const routes = [];\n');
});

test("a reference to a model of the user's own follows its table and its name column", async () => {
  const { folder, generate, read, write } = await project();
  mkdirSync(join(folder, 'src/models'));
  const model =
    "export class User extends Model {\n  static override table = 'accounts';\n  declare password_digest: string;\n  declare email: string;\n}\n";
  write('src/models/user.ts', model);
  await generate('resource Post author:references:User');
  assert.equal(read('src/models/user.ts'), model);
  assert.match(read(`migrations/${readdirSync(join(folder, 'migrations'))[0]}`), /inTable\('accounts'\)/);
  assert.match(read('views/posts/show.njk'), /post\.author\.email/);
  assert.match(read('test/samples/user.ts'), /email: String\(n\)/);
});

test('a mistake in the command is named, and nothing is written', async () => {
  const { generate, snapshot } = await project();
  const before = snapshot();
  for (const [line, message] of Object.entries({
    '': /Generators: resource/,
    'resorce Post': /Did you mean resource/,
    resource: /needs a name/,
    'resource Post': /has no fields/,
    'resource Post title:strng': /Did you mean string/,
    'resource Post title:string:uniq': /Did you mean unique/,
    'resource Post id:integer': /"id" already/,
    'resource Post author author:references': /Two fields/,
    'resource Post then': /cannot have a field/,
    'resource Post none': /cannot have a field/,
    'resource Post done:boolean:unique': /checkbox/,
    'resource Page title': /such as SitePage/,
    'resource Post page:references': /such as SitePage/,
    'resource admin/Post title': /namespace/,
    "resource Po'st title": /cannot be a name/,
    'controller ../../outside': /cannot be a name/,
    'controller Reports render': /cannot be an action/,
    'decorator Post title': /only a name/,
    'decorator Post --force --skip': /contradict/,
  }))
    await assert.rejects(generate(line), { code: 'E_INVALID_ARGUMENT', message }, line);
  assert.deepEqual(snapshot(), before);
});

test('generate works from a folder within a project, and exits with 2 outside one', async () => {
  const { folder } = await project();
  await call(generate, join(folder, 'views/home'), 'decorator Post');
  assert.ok(existsSync(join(folder, 'src/decorators/post.ts')));
  const { status, output } = node(folderWith(), join(root, 'dist/cli/main.js'), 'generate', 'decorator', 'Post');
  assert.equal(status, 2);
  assert.match(output, /E_NO_PROJECT/);
});

test('new overwrites nothing, and names the project after its folder', async () => {
  const parent = folderWith({ 'Café <Ost>/README.md': 'mine', file: '' });
  const folder = join(parent, 'Café <Ost>');
  assert.equal((await call(create, folder, '. --dependency 1')).status, 1);
  assert.deepEqual(readdirSync(folder), ['README.md']);
  await call(create, folder, '. --dependency 1 --skip');
  assert.equal(JSON.parse(readFileSync(join(folder, 'package.json'))).name, 'cafe-ost');
  assert.match(readFileSync(join(folder, 'views/layouts/site.njk'), 'utf8'), />Café Ost</);
  assert.ok(existsSync(join(folder, '.gitignore')));
  await assert.rejects(call(create, parent, 'file --dependency 1'), /where a folder is needed/);
});

const dependencyIn = (folder) =>
  JSON.parse(readFileSync(join(folder, 'package.json'))).dependencies['koa-context-exposer'];

test('--dependency is written as given, but a path is made absolute', async () => {
  for (const given of ['^1.2.3', 'git+https://example.com/a.git', 'https://example.com/a.tgz', 'a.tgz', '../b']) {
    const parent = folderWith();
    await call(create, parent, `app --dependency ${given}`);
    assert.equal(dependencyIn(join(parent, 'app')), /[:^]/.test(given) ? given : `file:${join(parent, given)}`);
  }
});

test('a copy from a registry asks for its version, and any other for a tarball of itself', () => {
  const { version } = JSON.parse(readFileSync(join(root, 'package.json')));
  const tarball = `koa-context-exposer-${version}.tgz`;
  const parent = folderWith();
  const copy = join(parent, 'node_modules/koa-context-exposer');
  for (const name of ['dist', 'scaffold', 'package.json'])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
  for (const [name, resolved, expected] of [
    ['a', `https://registry.example.com/koa-context-exposer/-/${tarball}`, `^${version}`],
    ['b', 'git+https://example.com/a.git#abc', `file:vendor/${tarball}`],
  ]) {
    const packages = { 'node_modules/koa-context-exposer': { resolved } };
    writeFileSync(join(parent, 'node_modules/.package-lock.json'), JSON.stringify({ packages }));
    assert.equal(node(parent, join(copy, 'dist/cli/main.js'), 'new', name).status, 0);
    assert.equal(dependencyIn(join(parent, name)), expected);
  }
  assert.ok(existsSync(join(parent, 'b/vendor', tarball)));
});
