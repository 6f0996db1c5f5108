import view from '@fastify/view';
import { Eta } from 'eta';
import Fastify from 'fastify';
import { loadPosts, title, viewsOf } from '../page.js';

export default async (db) => {
  const app = Fastify();
  await app.register(view, { engine: { eta: new Eta({ cache: true }) }, root: viewsOf('eta'), production: true });
  app.get('/posts', async (_request, reply) => reply.viewAsync('index.eta', { title, posts: await loadPosts(db) }));
  await app.listen({ port: 0, host: '127.0.0.1' });
  return app.server;
};
