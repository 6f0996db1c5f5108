import { execFileSync } from 'node:child_process';
import { start } from './load.js';
import { interleave, quantile } from './rounds.js';

const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

console.log('Growth with the rows (models and decorators)');
for (const rows of [50, 500, 5000]) {
  const server = await start('models', rows);
  await server.run({ milliseconds: 3000 });
  const { models } = await interleave([server], 5, () => server.run({ milliseconds: 600 }));
  const cpu = quantile(
    models.map((round) => round.cpu),
    0.5,
  );
  const { peak } = await server.memory();
  console.log(
    `  ${String(rows).padStart(5)} rows: ${(cpu / rows).toFixed(1)} µs of CPU per row, ${megabytes(peak)} MiB at the peak`,
  );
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

const timeImport = `await import('koa'); await import('nunjucks');
const begun = performance.now(); await import('koa-context-exposer'); console.log(performance.now() - begun);`;
const times = Array.from({ length: 9 }, () =>
  Number(execFileSync(process.execPath, ['--input-type=module', '-e', timeImport])),
);
console.log(`Import, after Koa and Nunjucks: ${quantile(times, 0.5).toFixed(0)} ms`);
