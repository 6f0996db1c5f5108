import { action, belongsTo, Controller, Decorator, exposeCached, exposed, exposer, Model } from 'koa-context-exposer';
import { title, viewsOf } from '../page.js';
import { koaServing } from './koa.js';

class Author extends Model {}

class Post extends Model {
  author() {
    return belongsTo(this, Author);
  }
}

class PostDecorator extends Decorator {
  get headline() {
    return this.object.title;
  }
}

class PostsController extends Controller {
  title = exposed(() => title);
  posts = exposeCached(() => this.records.all(Post).orderBy('id'), { decorate: PostDecorator });
}

export default (db) => koaServing(action(PostsController, 'index'), exposer({ views: viewsOf('models'), db }));
