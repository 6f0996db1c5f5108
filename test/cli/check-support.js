import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/templates.js';
import { root } from '../support/typescript.js';

const compilerOptions = { target: 'es2023', module: 'nodenext', strict: true, noEmit: true, types: ['node'] };

/** A project outside the checkout, with this package and only the `tools` named. TYPESCRIPT names another version. */
export function project(files, tools = ['typescript', 'tsx']) {
  const isTyped = Object.keys(files).some((name) => name.endsWith('.ts'));
  const folder = folderWith({
    'package.json': '{ "type": "module" }',
    ...(isTyped && { 'tsconfig.json': JSON.stringify({ compilerOptions }) }),
    ...files,
  });
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/koa-context-exposer'));
  for (const name of ['koa', '@koa', '@types', 'nunjucks', ...tools]) {
    const own = name === 'typescript' && process.env.TYPESCRIPT;
    symlinkSync(own || join(root, 'node_modules', name), join(folder, 'node_modules', name));
  }
  return folder;
}

export function exposer(cwd, ...args) {
  const options = { cwd, env: { ...process.env, NODE_PATH: '' } };
  return new Promise((done) => {
    execFile(process.execPath, [join(root, 'dist/cli/main.js'), ...args], options, (error, stdout, stderr) =>
      done({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

export async function check(cwd, ...args) {
  const { code, stdout, stderr } = await exposer(cwd, 'check', '--json', ...args);
  if (code > 1) throw new Error(stderr);
  return { code, ...JSON.parse(stdout) };
}

/** The findings that files announce: a line that is to be reported has the code in a comment. */
export const announced = (files) =>
  Object.entries(files)
    .flatMap(([file, text]) =>
      text
        .split('\n')
        .flatMap((line, index) => (line.match(/\b[EW]_[A-Z_]+/g) ?? []).map((code) => `${file}:${index + 1} ${code}`)),
    )
    .sort();

export const reported = (findings) => findings.map(({ file, line, code }) => `${file}:${line} ${code}`).sort();
