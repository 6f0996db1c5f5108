import type { AddressInfo } from 'node:net';
import { createApp } from './app.js';

const { PORT = '3000', HOST = '127.0.0.1' } = process.env;
const { app, db } = createApp();
await db.migrate.latest();

const server = app.listen(Number(PORT), HOST, () => {
  const { port } = server.address() as AddressInfo;
  console.log(`Listening on http://${HOST.includes(':') ? `[${HOST}]` : HOST}:${port}`);
});

// Requests under way get a few seconds to finish.
function stop(): void {
  if (!server.listening) return;
  server.close(() => db.destroy());
  setTimeout(() => server.closeAllConnections(), 3000).unref();
}

process.on('SIGINT', stop).on('SIGTERM', stop);
