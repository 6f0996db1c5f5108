import { Decorator } from 'koa-context-exposer';
import type { User } from '../models/user.js';
import { UserDecorator } from './user.js';

interface Authored {
  author_id: number;
  author(): Promise<User | null>;
}

/** What posts and comments have in common. */
export class AuthoredDecorator<T extends Authored> extends Decorator<T> {
  author() {
    return this.decorate(this.object.author(), { with: UserDecorator });
  }

  async editable() {
    return (await this.h.currentUser)?.mayChange(this.object) ?? false;
  }
}
