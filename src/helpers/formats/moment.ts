import { invalidHelperArgument } from '../../errors/helpers.js';
import { SafeString } from '../../templates/markup.js';
import type { Text } from '../markup/content.js';

/** A `Date`, milliseconds since 1970, or ISO 8601 text, which is in UTC unless it says otherwise. */
export type DateValue = Date | Text | number | null | undefined;

export interface Moment {
  date: Date;
  /** A day of the calendar, held as its midnight in UTC. No time zone applies to it. */
  dayOnly: boolean;
}

const iso = /^(\d{4}-\d\d-(\d\d))(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:Z|([+-]\d\d)(?::?(\d\d))?)?)?$/;

/** Unlike `new Date(text)`, this guesses at no format and never uses the server's own time zone. */
export function parseMoment(value: unknown): Moment | undefined {
  if (value instanceof Date) return valid(value, false);
  if (typeof value === 'number') return valid(new Date(value), false);
  const match = (typeof value === 'string' || value instanceof SafeString) && iso.exec(value.toString());
  if (!match) return undefined;
  const [, day, dayOfMonth, time, hours = '+00', minutes = '00'] = match;
  const midnight = new Date(`${day}T00:00Z`);
  // Date turns 30 February into a day in March.
  if (midnight.getUTCDate() !== Number(dayOfMonth)) return undefined;
  return time === undefined ? valid(midnight, true) : valid(new Date(`${day}T${time}${hours}:${minutes}`), false);
}

export function requireMoment(helper: string, value: unknown): Moment {
  const moment = parseMoment(value);
  if (!moment) throw invalidHelperArgument(helper, value, 'a Date, milliseconds, or ISO text such as "2024-03-09"');
  return moment;
}

function valid(date: Date, dayOnly: boolean): Moment | undefined {
  return Number.isNaN(date.getTime()) ? undefined : { date, dayOnly };
}
