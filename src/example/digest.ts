import type { Knex } from 'knex';
import { decorate, type Exposer, Records, renderCtx } from 'koa-context-exposer';
import { PostDecorator } from './decorators/post.js';
import { Post } from './models/post.js';

/** A mail, rendered outside any request with the same decorators and partials as the site. */
export async function renderDigest(site: Exposer, db: Knex, baseUrl: string): Promise<string> {
  const h = site.helpers({ baseUrl });
  const newest = new Records(db).all(Post).scope('published').scope('newest').limit(5);
  return String(await renderCtx(h, 'mails/digest', { posts: decorate(newest, { h, with: PostDecorator }) }));
}
