// One contender in a process of its own. It answers each message with its CPU time and its heap.
import { once } from 'node:events';
import { createDatabase } from './page.js';

const [name, rows] = process.argv.slice(2);
const { default: serve } = await import(`./contenders/${name}.js`);
const server = await serve(await createDatabase(Number(rows)));
if (!server.listening) await once(server, 'listening');

process.on('disconnect', () => process.exit());
process.on('message', (message) => {
  if (message === 'collect') globalThis.gc();
  const { user, system } = process.cpuUsage();
  process.send({
    cpu: user + system,
    heap: process.memoryUsage().heapUsed,
    peak: process.resourceUsage().maxRSS * 1024,
  });
});
process.send({ port: server.address().port });
