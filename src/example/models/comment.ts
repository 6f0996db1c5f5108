import { belongsTo, Model } from 'koa-context-exposer';
import { z } from 'zod';
import { User } from './user.js';

/** On a post or on an event. */
export class Comment extends Model {
  static override schema = z.object({
    body: z.string('is required').trim().min(1, 'is required').max(2000, 'must be 2,000 characters or fewer'),
  });

  declare id: number;
  declare author_id: number;
  declare body: string;
  declare created_at: Date;

  author(): Promise<User | null> {
    return belongsTo(this, User, { foreignKey: 'author_id' });
  }
}
