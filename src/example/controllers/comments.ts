import { before, type CachedEntry, type Outcome, type RelationOf, restful } from 'koa-context-exposer';
import { CommentDecorator } from '../decorators/comment.js';
import { Comment } from '../models/comment.js';
import type { Event } from '../models/event.js';
import type { Post } from '../models/post.js';
import { ApplicationController } from './application.js';

/** Serves the comments of posts and of events: the route says which. */
export class CommentsController extends restful(Comment, {
  base: ApplicationController,
  name: 'comment',
  permit: ['body'],
  perPage: false,
  expose: ['one', 'many'],
  decorate: CommentDecorator,
}) {
  static override formats = ['html', 'json'];

  declare parent: CachedEntry<Promise<Post | Event>>;

  requireUser = before(() => this.signedIn(), { except: ['index', 'show'] });

  override async authorize(comment: Comment, action: string): Promise<boolean> {
    return action === 'show' || ((await this.user())?.mayChange(comment) ?? false);
  }

  override async build(comments: RelationOf<typeof Comment>): Promise<Comment> {
    return comments.build({ author_id: (await this.user())?.id });
  }

  override async outcome(): Promise<Outcome<Comment>> {
    return this.page.format === 'html' ? { location: `${(await this.paths()).parent()}#comments` } : {};
  }
}
