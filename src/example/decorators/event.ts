import { Decorator } from 'koa-context-exposer';
import type { Event } from '../models/event.js';

export class EventDecorator extends Decorator<Event> {
  static fields = ['id', 'title', 'description', 'location', 'starts_at', 'ends_at', 'updated_at', 'url'];

  get hours() {
    return `${this.h.time(this.object.starts_at)}–${this.h.time(this.object.ends_at)}`;
  }

  get url() {
    return this.h.url(this);
  }
}
