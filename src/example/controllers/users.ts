import { Controller, exposeCached, resource } from 'koa-context-exposer';
import { UserDecorator } from '../decorators/user.js';
import { User } from '../models/user.js';

/** Profiles. The action needs no method: HTML renders users/show.njk, and JSON sends `user`. */
export class UsersController extends Controller {
  static override formats = ['html', 'json'];

  user = resource(User, { decorate: UserDecorator });
  stories = exposeCached(async () => (await this.user()).posts().scope('published').scope('newest'));
}
