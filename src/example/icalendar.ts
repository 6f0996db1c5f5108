import ical from 'ical-generator';
import type { Format } from 'koa-context-exposer';

/** A custom format: events as a calendar that any calendar program can subscribe to. */
export const icalendar: Format = {
  type: 'text/calendar',
  whole: true,
  async write({ rows }) {
    const calendar = ical({ name: 'The Margin', prodId: '//The Margin//Events//EN' });
    for await (const row of rows()) {
      const text = (field: string): string => String(row[field]);
      calendar.createEvent({
        id: `event-${text('id')}@margin.example.com`,
        summary: text('title'),
        description: text('description'),
        location: text('location'),
        start: text('starts_at'),
        end: text('ends_at'),
        stamp: text('updated_at'),
        url: text('url'),
      });
    }
    return `${calendar}\r\n`;
  },
};
