import { hasMany, Model, type RelationOf } from 'koa-context-exposer';
import { z } from 'zod';
import { Post } from './post.js';

export class User extends Model {
  static override schema = z.object({
    name: z.string('is required').trim().min(1, 'is required'),
    email: z.string('is required').trim().toLowerCase().pipe(z.email('must be an e-mail address')),
    website: z
      .union(
        [z.literal(''), z.url({ protocol: /^https?$/, error: 'must begin with https://' })],
        'must begin with https://',
      )
      .nullish(),
  });

  declare id: number;
  declare name: string;
  declare email: string;
  declare password_digest: string;
  declare admin: boolean;
  declare website: string | null;
  declare location: string | null;
  declare bio: string | null;

  posts(): RelationOf<typeof Post> {
    return hasMany(this, Post, { foreignKey: 'author_id' });
  }

  mayChange(work: { author_id: number }): boolean {
    return this.admin || work.author_id === this.id;
  }
}
