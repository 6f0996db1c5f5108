import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Renderer } from 'koa-context-exposer/templates';
import nunjucks from 'nunjucks';
import { folderWith } from '../support/templates.js';

function onDisk(files, { folders = ['views'], ...options } = {}) {
  const root = folderWith(files);
  const environment = new nunjucks.Environment(new nunjucks.FileSystemLoader(folders.map((name) => join(root, name))));
  return { root, environment, renderer: new Renderer(environment, options) };
}

test('a relative name starts from the template that holds it', async () => {
  const { renderer } = onDisk({
    'views/a/page.njk':
      '{% extends "../b/layout.njk" %}{% block m %}{% include "./x.njk" %}{{ renderCtx("./x") }}{% endblock %}',
    'views/b/layout.njk': '{% include "./x.njk" %}{% block m %}{% endblock %}{{ renderCtx("./x") }}',
    'views/a/x.njk': 'a',
    'views/b/x.njk': 'b',
  });
  assert.equal(await renderer.render('a/page.njk'), 'baab');
});

test('a missing template lists the paths searched', async () => {
  const { renderer, root } = onDisk({ 'views/dir/x': '' }, { folders: ['views', 'theme'] });
  const error = await renderer.render('no.njk').catch((thrown) => thrown);
  assert.equal(error.code, 'E_MISSING_TEMPLATE');
  assert.ok(error.message.includes(`${join(root, 'views/no.njk')}, ${join(root, 'theme/no.njk')}`));
  for (const name of ['dir', 'constructor', 'a\0b', '']) {
    await assert.rejects(renderer.render(name), { code: 'E_MISSING_TEMPLATE' });
  }
});

test('no name leaves the view folders, even for a folder whose name begins the same', async () => {
  const { renderer, root } = onDisk({
    'views/page.njk': '{% include name %}',
    'views/partial.njk': '{{ renderCtx(name) }}',
    'views-private/key.njk': 'secret',
    'key.njk': 'secret',
  });
  for (const name of [
    '../key.njk',
    '../views-private/key.njk',
    'a/../../key.njk',
    join(root, 'views-private/key.njk'),
  ]) {
    for (const template of [name, 'page.njk', 'partial.njk']) {
      await assert.rejects(renderer.render(template, { name }), { code: 'E_TEMPLATE_OUTSIDE_VIEWS' });
    }
  }
});

test('templates are cached until the environment says otherwise, or reloaded on request', async () => {
  const { renderer, environment, root } = onDisk({ 'views/a.njk': 'one' });
  const reloading = new Renderer(environment, { reload: true });
  const change = async (text) => {
    writeFileSync(join(root, 'views/a.njk'), text);
    return [await renderer.render('a.njk'), await reloading.render('a.njk')];
  };
  assert.deepEqual(await change('one'), ['one', 'one']);
  assert.deepEqual(await change('two'), ['one', 'two']);
  environment.invalidateCache();
  assert.deepEqual(await change('three'), ['three', 'three']);
  environment.loaders[0].emit('update', 'a.njk');
  assert.deepEqual(await change('four'), ['four', 'four']);
});

test('an asynchronous loader works everywhere, and with noCache is asked once per render', async () => {
  const files = { page: '{% macro m() %}{% include "row" %}{% endmacro %}{{ m() }}{{ m() }}', row: 'r' };
  const asked = [];
  const loader = {
    async: true,
    getSource(name, done) {
      asked.push(name);
      setImmediate(done, name === 'broken' ? new Error('store is down') : null, {
        src: files[name],
        path: name,
        noCache: true,
      });
    },
  };
  const renderer = new Renderer(new nunjucks.Environment(loader));
  assert.equal((await renderer.render('page')) + (await renderer.render('page')), 'rrrr');
  assert.deepEqual(asked, ['page', 'row', 'page', 'row']);
  await assert.rejects(renderer.render('broken'), /store is down/);
});

test('a precompiled template is refused by name', async () => {
  const environment = new nunjucks.Environment(new nunjucks.PrecompiledLoader({ page: { root() {} } }));
  await assert.rejects(new Renderer(environment).render('page'), { code: 'E_PRECOMPILED_TEMPLATE' });
});

test('a template gives the same page whichever way an editor saved it, or an error that names the file', async () => {
  const text = '<p>café {{ 1 }} €\n{% if true -%}\n  😀\n{% endif %}';
  const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le');
  const readable = {
    bom: `\uFEFF${text}`,
    crlf: text.replaceAll('\n', '\r\n'),
    le: utf16,
    be: Buffer.from(utf16).swap16(),
  };
  const unreadable = { latin: Buffer.from('one\ncafé', 'latin1'), unmarked: Buffer.from('one', 'utf16le') };
  const files = Object.entries({ ...readable, ...unreadable, clean: text, replaced: '\uFFFD' });
  const { renderer } = onDisk(Object.fromEntries(files.map(([name, bytes]) => [`views/${name}`, bytes])));
  for (const name of Object.keys(readable))
    assert.equal(await renderer.render(name), await renderer.render('clean'), name);
  assert.equal(await renderer.render('replaced'), '\uFFFD');
  await assert.rejects(renderer.render('latin'), /E_TEMPLATE_ENCODING: .*latin is not UTF-8 from line 2/);
  await assert.rejects(renderer.render('unmarked'), { code: 'E_TEMPLATE_ENCODING' });
});
