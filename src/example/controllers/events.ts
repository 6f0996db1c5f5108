import { exposeCached, type RelationOf, restful } from 'koa-context-exposer';
import { CommentDecorator } from '../decorators/comment.js';
import { EventDecorator } from '../decorators/event.js';
import { Event } from '../models/event.js';

export class EventsController extends restful(Event, {
  name: 'event',
  perPage: false,
  expose: ['one', 'many'],
  decorate: EventDecorator,
}) {
  static override formats = ['html', 'json', 'ics'];

  comments = exposeCached(async () => (await this.event()).comments().orderBy('id'), { decorate: CommentDecorator });

  override findAll(): RelationOf<typeof Event> {
    return this.records.all(Event).orderBy('starts_at');
  }
}
