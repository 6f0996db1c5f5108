import { before, exposed, restful } from 'koa-context-exposer';
import { tokenFor } from '../authentication.js';
import { User } from '../models/user.js';
import { ApplicationController } from './application.js';

/** A singleton: the URL has no id, since the account is always the signed-in user's. */
export class AccountController extends restful(User, {
  base: ApplicationController,
  name: 'account',
  permit: ['name', 'email', 'website', 'location', 'bio'],
  expose: ['one'],
}) {
  token = exposed(async () => tokenFor(this.koa, await this.account()));

  requireUser = before(() => this.signedIn());

  /** A copy of its own, so that refused input does not show in the masthead. */
  override async findOne(): Promise<User | null> {
    return this.records.all(User).find((await this.user())?.id);
  }
}
