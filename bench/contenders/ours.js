import { action, Controller, exposeCached, exposed, exposer } from 'koa-context-exposer';
import { loadPosts, title, viewsOf } from '../page.js';
import { koaServing } from './koa.js';

export class PostsController extends Controller {
  title = exposed(() => title);
  posts = exposeCached(() => loadPosts(this.db));
}

export default (db, Class = PostsController) =>
  koaServing(action(Class, 'index'), exposer({ views: viewsOf('ours'), db }));
