import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';

const connections = 8;
const request = 'GET /posts HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept: text/html\r\n\r\n';

/** Sends requests one after another on a kept-alive socket. It is cheaper than any server that it measures. */
function client(port, wantsMore) {
  return new Promise((resolve, reject) => {
    const socket = connect(port, '127.0.0.1')
      .setNoDelay()
      .setTimeout(30_000, () => socket.destroy(new Error('No answer.')));
    let missing = 0;
    const next = () => (wantsMore() ? socket.write(request) : socket.end(resolve));
    socket.on('error', reject).on('connect', next);
    socket.on('data', (chunk) => {
      if (missing === 0) {
        const head = chunk.toString('latin1', 0, chunk.indexOf('\r\n\r\n') + 4);
        if (!head.startsWith('HTTP/1.1 200')) return socket.destroy(new Error(head));
        missing = head.length + Number(head.match(/content-length: (\d+)/i)[1]);
      }
      missing -= chunk.length;
      if (missing === 0) next();
    });
  });
}

/** Starts a contender in production mode. */
export async function start(name, rows = 50, flags = []) {
  const env = { ...process.env, NODE_ENV: 'production' };
  const child = fork(join(import.meta.dirname, 'server.js'), [name, String(rows)], {
    env,
    execArgv: ['--expose-gc', ...flags],
  });
  const [{ port }] = await once(child, 'message');
  const ask = async (message) => (await Promise.all([once(child, 'message'), child.send(message)]))[0][0];
  return {
    name,
    body: await (await fetch(`http://127.0.0.1:${port}/posts`)).text(),
    memory: () => ask('collect'),
    stop: () => Promise.all([once(child, 'exit'), child.disconnect()]),

    /** Loads it until either bound is reached. Gives requests per second, and microseconds of its CPU per request. */
    async run({ milliseconds = 300_000, requests = 1_000_000 }) {
      const before = await ask('usage');
      const begun = performance.now();
      let sent = 0;
      const wantsMore = () => sent < requests && performance.now() - begun < milliseconds && ++sent;
      await Promise.all(Array.from({ length: connections }, () => client(port, wantsMore)));
      const rate = sent / ((performance.now() - begun) / 1000);
      return { rate, cpu: ((await ask('usage')).cpu - before.cpu) / sent };
    },
  };
}
