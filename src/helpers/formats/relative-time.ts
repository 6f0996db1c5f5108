import { isBlank } from '../markup/content.js';
import type { HelperSource } from '../source.js';
import { dateFormatter } from './dates.js';
import { formatterCache } from './formatters.js';
import { type DateValue, type Moment, requireMoment } from './moment.js';

export interface RelativeTimeOptions extends Intl.RelativeTimeFormatOptions {
  /** The moment to count from, in place of the present. */
  now?: DateValue;
}

const relativeFormatter = formatterCache(
  'Intl.RelativeTimeFormat',
  (locale, options: Intl.RelativeTimeFormatOptions) => new Intl.RelativeTimeFormat(locale, options),
);

const day = 86_400_000;

export function relativeTime(source: HelperSource, value: DateValue, options: RelativeTimeOptions = {}): string {
  if (isBlank(value)) return '';
  const { now, ...format } = options;
  const from = requireMoment('h.relativeTime()', now ?? Date.now());
  const [amount, unit] = distance(from, requireMoment('h.relativeTime()', value), source.timeZone ?? 'UTC');
  return relativeFormatter(source.locale, { numeric: 'auto', ...format }).format(amount, unit);
}

function distance(from: Moment, to: Moment, timeZone: string): [number, Intl.RelativeTimeFormatUnit] {
  const elapsed = to.date.getTime() - from.date.getTime();
  if (!from.dayOnly && !to.dayOnly && Math.abs(elapsed) < day) {
    if (Math.abs(elapsed) < 60_000) return [Math.trunc(elapsed / 1000), 'second'];
    if (Math.abs(elapsed) < 3_600_000) return [Math.trunc(elapsed / 60_000), 'minute'];
    return [Math.trunc(elapsed / 3_600_000), 'hour'];
  }
  // "Yesterday" and "last year" are words of the reader's calendar, not amounts of time.
  const [start, end] = [calendarDay(from, timeZone), calendarDay(to, timeZone)];
  const days = Math.round((end.getTime() - start.getTime()) / day);
  if (Math.abs(days) < 7) return [days, 'day'];
  if (Math.abs(days) < 31) return [Math.trunc(days / 7), 'week'];
  const years = end.getUTCFullYear() - start.getUTCFullYear();
  const months = years * 12 + end.getUTCMonth() - start.getUTCMonth();
  return Math.abs(months) < 12 ? [months, 'month'] : [years, 'year'];
}

/** The day that it is in a time zone, as its midnight in UTC. */
function calendarDay({ date, dayOnly }: Moment, timeZone: string): Date {
  if (dayOnly) return date;
  if (timeZone === 'UTC') return new Date(Math.floor(date.getTime() / day) * day);
  const parts = dateFormatter('en-US', { timeZone }).formatToParts(date);
  const part = (type: string) => Number(parts.find((candidate) => candidate.type === type)?.value);
  return new Date(Date.UTC(part('year'), part('month') - 1, part('day')));
}
