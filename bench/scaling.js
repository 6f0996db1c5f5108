import { execFileSync } from 'node:child_process';
import { start } from './load.js';
import { interleave, quantile, report } from './rounds.js';

const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

console.log('Growth with the rows (models and decorators): median ratio of time per request (quartiles)');
const sizes = [50, 500, 5000];
const servers = await Promise.all(sizes.map(async (rows) => ({ ...(await start('models', rows)), name: rows })));
for (const server of servers) await server.run({ milliseconds: 10_000 });
const rounds = await interleave(servers, 11, (server) => server.run({ milliseconds: 700 }));
const rates = (rows) => rounds[rows].map(({ rate }) => rate);
for (const rows of sizes.slice(1)) report(`${rows} rows against 50`, rates(50), rates(rows));
for (const server of servers) {
  console.log(`  ${server.name} rows: ${megabytes((await server.memory()).peak)} MiB resident at the peak`);
  await server.stop();
}

const server = await start('models');
const heaps = [];
for (let sent = 0; sent < 200_000; sent += 40_000) {
  await server.run({ requests: 40_000 });
  heaps.push(megabytes((await server.memory()).heap));
}
await server.stop();
console.log(`Heap after each 40,000 of 200,000 requests: ${heaps.join(', ')} MiB`);

const timeImports = `const begun = performance.now();
await import('koa'); await import('nunjucks'); await import('knex');
const between = performance.now(); await import('koa-context-exposer');
console.log(JSON.stringify({ peers: between - begun, ours: performance.now() - between }));`;
const imports = Array.from({ length: 9 }, () =>
  JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', timeImports])),
);
const times = (part) => imports.map((one) => one[part]);
console.log(`Import: ${quantile(times('ours'), 0.5).toFixed(0)} ms`);
report('against Koa, Nunjucks and knex together', times('ours'), times('peers'));
