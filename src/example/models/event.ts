import { hasMany, Model, type Relation } from 'koa-context-exposer';
import { Comment } from './comment.js';

export class Event extends Model {
  declare id: number;
  declare title: string;
  declare description: string;
  declare location: string;
  declare starts_at: Date;
  declare ends_at: Date;
  declare updated_at: Date;

  comments(): Relation<Comment> {
    return hasMany(this, Comment, { as: 'subject' });
  }
}
