import { exposeCached } from 'koa-context-exposer';
import serve, { PostsController } from './ours.js';

// A hundred class fields, as they would be written by hand.
const fields = Array.from({ length: 100 }, (_item, index) => `unread${index} = exposeCached(() => this.db('posts'));`);
const define = new Function(
  'Base',
  'exposeCached',
  `return class PostsController extends Base { ${fields.join('\n')} }`,
);

export default (db) => serve(db, define(PostsController, exposeCached));
