import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './templates.js';

export const root = join(import.meta.dirname, '../..');

// Inside the package, so that it can be imported by its name.
const scratch = join(root, '.scratch');

/** A temporary folder in which 'koa-context-exposer' and the dependencies resolve. */
export function projectWith(files) {
  mkdirSync(scratch, { recursive: true });
  return folderWith(files, scratch);
}

const compilerOptions = {
  target: 'es2023',
  module: 'nodenext',
  types: ['node'],
  strict: true,
  noImplicitOverride: true,
  skipLibCheck: true,
  moduleDetection: 'force',
  rootDir: '.',
};

/** Compiles `{ name: source }` as one strict program. With `emit`, the JavaScript lands beside the sources. */
export function compile(files, { emit = false } = {}) {
  const folder = projectWith({
    ...files,
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...compilerOptions, noEmit: !emit } }),
  });
  const { stdout, stderr } = spawnSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc')], {
    cwd: folder,
    encoding: 'utf8',
  });
  return { folder, errors: stdout + stderr };
}

/** A file that augments `Register` would change the types of all others, so it gets a program of its own. */
export function errorsIn(files) {
  const entries = Object.entries(files);
  const alone = entries.filter(([, source]) => source.includes('declare module'));
  const programs = [entries.filter((entry) => !alone.includes(entry)), ...alone.map((entry) => [entry])];
  return programs.map((program) => compile(Object.fromEntries(program)).errors).join('');
}
