import { Decorator, html } from 'koa-context-exposer';
import type { User } from '../models/user.js';

const noneGiven = html`<span class="none">None given</span>`;

export class UserDecorator extends Decorator<User> {
  static allows = ['id', 'name', 'admin'] as const;
  static fields = ['id', 'name', 'email'];

  get avatar() {
    const initials = this.object.name.split(/\s+/, 2).map((word) => [...word][0]);
    return html`<span class="avatar" aria-hidden="true">${initials}</span>`;
  }

  /** For its owner and for admins. For anyone else it is undefined, which an API leaves out. */
  async email() {
    const viewer = await this.h.currentUser;
    return viewer?.admin || viewer?.id === this.object.id ? this.object.email : undefined;
  }

  get website() {
    const { website } = this.object;
    return website ? this.h.link(website.replace(/^https?:\/\//, ''), website, { rel: 'nofollow ugc' }) : noneGiven;
  }

  get location() {
    return this.object.location || noneGiven;
  }

  get bio() {
    return this.object.bio ? this.h.markdown(this.object.bio) : html`<p>${noneGiven}</p>`;
  }
}
