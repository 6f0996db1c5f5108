import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Controller, exposeCached, exposed, renderCtx } from 'koa-context-exposer';
import { inProduction, pageOf } from '../support/site.js';
import { later } from '../support/templates.js';

class CyclesController extends Controller {
  a = exposeCached(async () => this.b());
  b = exposeCached(async () => this.a());
  c = exposeCached(() => later().then(() => this.d()));
  d = exposeCached(() => later().then(() => this.c()));
  both = exposeCached(() => Promise.all([this.c(), this.d()]));
  ping = exposed(() => Promise.resolve().then(() => this.pong()));
  pong = exposed(() => Promise.resolve().then(() => this.ping()));
  up = exposed((n) => Promise.resolve().then(() => this.up(n + 1)));
  factorial = exposed(async (n) => (n ? n * (await this.factorial(await later(n - 1))) : 1));
  base = exposeCached(() => later(1));
  left = exposeCached(async () => (await later(1)) + (await this.base()));
  diamond = exposeCached(async () => (await Promise.all([this.left(), this.base(), this.left()])).join());
  html = exposeCached(() => renderCtx(this, 'cycles/index'));
}

const errorOf = async (t, name, options) => (await pageOf(t, CyclesController, `{{ ctx.${name} }}`, options)).error;

for (const [name, chain] of Object.entries({
  a: 'a → b → a',
  c: 'c → d → c',
  both: 'c → d → c',
  ping: 'ping → pong → ping',
  'up(0)': 'up → up → up → up',
  html: 'html → html',
})) {
  test(`the cycle behind ctx.${name} fails with its chain of names`, async (t) => {
    const error = await errorOf(t, name);
    assert.equal(error.code, 'E_EXPOSURE_CYCLE');
    assert.ok(error.message.includes(`CyclesController wait on each other: ${chain}.`), error.message);
  });
}

test('shared reads and recursion that ends are no cycle', async (t) => {
  assert.equal((await pageOf(t, CyclesController, '{{ ctx.diamond }} {{ ctx.factorial(4) }}')).body, '2,1,2 24');
});

test('in production a cycle never hangs', (t) =>
  inProduction(async () => {
    assert.match((await errorOf(t, 'a')).message, /a → b → a/);
    assert.match((await errorOf(t, 'c', { timeout: 200 })).message, /^E_EXPOSURE_TIMEOUT.*Still pending: c, d\./);
    assert.match((await errorOf(t, 'ping')).message, /^E_EXPOSURE_CYCLE.*ping → pong/);
  }));
