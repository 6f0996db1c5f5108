import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { compile, errorsIn } from '../support/typescript.js';

test('the type tests compile against the built package', () => {
  const names = readdirSync(import.meta.dirname).filter((name) => name.endsWith('.ts'));
  assert.equal(
    errorsIn(Object.fromEntries(names.map((name) => [name, readFileSync(join(import.meta.dirname, name), 'utf8')]))),
    '',
  );
});

test('a wrong type does not', () => {
  const source =
    "import { Controller } from 'koa-context-exposer';\nexport const id: number = new Controller().page.action;";
  assert.match(compile({ 'wrong.ts': source }).errors, /TS2322/);
});
