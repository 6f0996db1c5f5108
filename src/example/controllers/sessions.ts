import { exposeCached, exposed } from 'koa-context-exposer';
import { tokenFor } from '../authentication.js';
import { User } from '../models/user.js';
import { checkPassword, demoPassword } from '../passwords.js';
import { ApplicationController } from './application.js';

const refusal = 'That e-mail address and password do not match.';

export class SessionsController extends ApplicationController {
  static override formats = ['html', { format: 'json', only: ['create'] }];

  demoAccounts = exposeCached(() => this.records.all(User).orderBy('id').limit(3));
  demoPassword = exposed(() => demoPassword);
  email = exposed(() => this.#text('email'));

  async create(): Promise<void> {
    const found = await this.records.all(User).findBy('email', this.email().trim().toLowerCase());
    const user = (await checkPassword(this.#text('password'), found?.password_digest)) ? found : null;
    if (this.page.format === 'json') {
      this.koa.body = user ? { token: tokenFor(this.koa, user) } : this.koa.throw(422, refusal);
    } else if (user) {
      const { returnTo = this.h.path('posts') } = this.koa.session;
      // A new session, so that nothing from before the sign-in carries over.
      this.koa.session = { userId: user.id };
      this.redirect(returnTo, { notice: `Welcome back, ${user.name}.` });
    } else {
      this.render('new', { status: 422, alert: refusal });
    }
  }

  destroy(): void {
    this.koa.session = null;
    this.redirect(this.h.path('posts'), { notice: 'You are signed out.' });
  }

  #text(field: string): string {
    const value = this.input[field];
    return typeof value === 'string' ? value : '';
  }
}
