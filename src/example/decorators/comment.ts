import type { Comment } from '../models/comment.js';
import { AuthoredDecorator } from './authored.js';

export class CommentDecorator extends AuthoredDecorator<Comment> {
  static fields = ['id', 'body', 'created_at', 'author'];
}
