import assert from 'node:assert/strict';
import { start } from './load.js';
import { interleave, quantile, report } from './rounds.js';

const names = ['ours', 'models', 'unread', 'literal', 'koa-views', 'fastify'];
const results = Object.fromEntries(names.map((name) => [name, []]));
let page;

// Two processes of one program can differ in speed for as long as they live, so each contender gets several.
for (let generation = 0; generation < 5; generation++) {
  const contenders = await Promise.all(names.map((name) => start(name)));
  page = contenders[0].body;
  for (const { name, body } of contenders) assert.equal(body, page, `${name} serves another page`);
  for (const contender of contenders) await contender.run({ requests: 10_000 });
  const rounds = await interleave(contenders, 12, (contender) => contender.run({ milliseconds: 250 }));
  for (const name of names) results[name].push(...rounds[name]);
  await Promise.all(contenders.map((contender) => contender.stop()));
}

console.log(`Over HTTP, a page of ${Buffer.byteLength(page)} bytes: median ratio of requests per second (quartiles)`);
const rates = (name) => results[name].map(({ rate }) => rate);
report('against Koa + koa-views + Nunjucks', rates('ours'), rates('koa-views'), 2);
report('against Fastify + @fastify/view + Eta', rates('ours'), rates('fastify'), 1.4);
report('against Koa + a template literal', rates('ours'), rates('literal'), 0.85);
report('with models and decorators, against the literal', rates('models'), rates('literal'), 0.7);
report('with 100 unread exposures, against none', rates('unread'), rates('ours'));
for (const [name, rounds] of Object.entries(results)) {
  const cpu = quantile(
    rounds.map((round) => round.cpu),
    0.5,
  );
  console.log(
    `  ${name.padEnd(12)}${quantile(rates(name), 0.5).toFixed(0).padStart(6)} requests/s${cpu.toFixed(0).padStart(6)} µs of CPU each`,
  );
}
