import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import type { ParameterizedContext } from 'koa';
import { fromRoot } from './root.js';

const files = new Map([
  ['site.css', fromRoot('src/example/public/site.css')],
  ['icon.svg', fromRoot('src/example/public/icon.svg')],
  ['htmx.js', createRequire(import.meta.url).resolve('htmx.org/dist/htmx.min.js')],
]);

export async function serveAsset(koa: ParameterizedContext): Promise<void> {
  const file = files.get(koa.params.name ?? '');
  if (!file) return;
  koa.type = extname(file);
  koa.set('Cache-Control', 'max-age=300');
  koa.body = await readFile(file);
}
