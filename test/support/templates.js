import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Renderer } from 'koa-context-exposer/templates';
import nunjucks from 'nunjucks';

/** A loader over `{ name: source }`. */
export function memoryLoader(files) {
  return { getSource: (name) => (Object.hasOwn(files, name) ? { src: files[name], path: name } : null) };
}

export function environmentWith(files = {}, options = {}) {
  return new nunjucks.Environment(memoryLoader(files), { ...options });
}

export function render(source, locals, files, options) {
  return new Renderer(environmentWith(files, options)).renderString(source, locals);
}

/** The value, a turn of the event loop later. */
export function later(value) {
  return new Promise((resolve) => setImmediate(resolve, value));
}

/** A copy in which every value, at every depth, is a promise. */
export function promised(object) {
  const wrap = (value) => Promise.resolve(typeof value === 'object' && value !== null ? promised(value) : value);
  if (Array.isArray(object)) return object.map(wrap);
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, wrap(value)]));
}

const folders = [];
process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A temporary folder that holds `{ path: content }`. */
export function folderWith(files = {}, parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'exposer-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
