import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createApp } from './app.js';
import { prepare } from './seed.js';

const drainTime = 10_000;

async function start(): Promise<void> {
  const { PORT: port = '3000', HOST: host = '127.0.0.1' } = process.env;
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    throw new Error(`PORT must be a number up to 65535, and is "${port}".`);
  const { app, db, close } = createApp();
  await prepare(db);
  const server = app.listen(Number(port), host);
  await once(server, 'listening');

  // Requests under way get their answers. A kept-alive connection is closed as soon as it is idle.
  const stop = (): void => {
    if (!server.listening) return;
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    setTimeout(() => server.closeAllConnections(), drainTime).unref();
    server.close(() => {
      clearInterval(sweep);
      void close();
    });
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);

  const bound = server.address() as AddressInfo;
  const address = bound.family === 'IPv6' ? `[${bound.address}]` : bound.address;
  console.log(`The Margin is at http://${address}:${bound.port}/posts`);
}

start().catch((error: NodeJS.ErrnoException) => {
  console.error(
    error.code === 'EADDRINUSE' ? `${error.message}. Choose another port: PORT=3001 npm start` : error.message || error,
  );
  process.exit(1);
});
