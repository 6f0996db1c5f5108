import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Next, ParameterizedContext } from 'koa';
import { fromRoot } from './settings.js';

/** Serves the files that are directly in public/. For more than a few, use a static server or a CDN. */
export async function serveAsset(koa: ParameterizedContext, next: Next): Promise<void> {
  const entries = await readdir(fromRoot('public'), { withFileTypes: true });
  const file = entries.find((entry) => entry.isFile() && entry.name === koa.params.name);
  if (!file || file.name.startsWith('.')) return next();
  koa.type = extname(file.name);
  koa.body = await readFile(fromRoot(`public/${file.name}`));
}
