import { Controller, exposeCached } from 'koa-context-exposer';

export class ApplicationController extends Controller {
  user = exposeCached(async () => (await this.h.currentUser) ?? null);

  /** For a before hook: sends a browser to sign in, and refuses an API client. */
  protected async signedIn(): Promise<void> {
    if (await this.user()) return;
    if (this.page.format !== 'html')
      this.koa.throw(401, 'Send a token.', { headers: { 'WWW-Authenticate': 'Bearer' } });
    if (this.koa.method === 'GET') this.koa.session.returnTo = this.koa.url;
    this.redirect(this.h.path('new_session'), { alert: 'Sign in to do that.' });
  }
}
