// The echo controller with the default limits, for a parent process that caps its memory.
import Koa from 'koa';
import { action, exposer } from 'koa-context-exposer';
import { EchoController } from './echo.js';

const app = new Koa().use(exposer({ views: import.meta.dirname })).use(action(EchoController, 'echo'));
const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
