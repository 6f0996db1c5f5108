const timestampPattern =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(\.\d{1,9})?)?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::([0-5]\d))?)?)?)?$/;

/** Reads ISO 8601 and SQL's variant of it. A time with no offset is in UTC, never in the zone of the process. */
export function parseTimestamp(text: string): Date | undefined {
  const parts = timestampPattern.exec(text);
  if (!parts) return undefined;
  const [, day = '', time = '00:00', seconds = ':00', fraction = '.', sign, hours, minutes = 0, rest = 0] = parts;
  const date = new Date(`${day}T${time}${seconds}${fraction.padEnd(4, '0').slice(0, 4)}Z`);
  // Date takes 30 February for a day in March.
  if (date.getUTCDate() !== Number(day.slice(8))) return undefined;
  if (sign === undefined) return date;
  const offset = (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest)) * 1000;
  return new Date(date.getTime() + (sign === '+' ? -offset : offset));
}

const storedPattern = /^[1-9]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01]) \d\d:\d\d:\d\d(?:\.\d{1,6})?(?:\+00)?$/;

const digitAt = (text: string, index: number): number => text.charCodeAt(index) - 48;
const pairAt = (text: string, index: number): number => digitAt(text, index) * 10 + digitAt(text, index + 1);

/** The days from 1970 to the first of a month, for which `Date.UTC` is slow. Counted from March, a year ends in its leap day. */
function daysBefore(year: number, month: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) - 719_468;
}

/** The same for text from a database. Most rows have two timestamps, so their usual form has a quicker way. */
export function parseStoredTimestamp(text: string): Date | undefined {
  if (!storedPattern.test(text)) return parseTimestamp(text);
  let milliseconds = 0;
  if (text[19] === '.') {
    for (let index = 20, unit = 100; unit >= 1 && digitAt(text, index) >= 0; index++, unit /= 10) {
      milliseconds += digitAt(text, index) * unit;
    }
  }
  const year = pairAt(text, 0) * 100 + pairAt(text, 2);
  const month = pairAt(text, 5);
  const day = (daysBefore(year, month) + pairAt(text, 8) - 1) * 86_400_000;
  if (pairAt(text, 8) > 28 && day >= daysBefore(year, month + 1) * 86_400_000) return undefined;
  return new Date(day + ((pairAt(text, 11) * 60 + pairAt(text, 14)) * 60 + pairAt(text, 17)) * 1000 + milliseconds);
}

/** Whether all three databases can hold it. */
export function isStorable(date: Date): boolean {
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999;
}

export const dayOf = (date: Date): string => date.toISOString().slice(0, 10);

/** The form in which `CURRENT_TIMESTAMP` writes, so that in SQLite the two compare and sort as text. */
export const sqlTimestamp = (date: Date): string =>
  date
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '');

/** Numbers of this size are taken for Unix seconds: the years 1973 to 2286. As milliseconds, all lie in early 1970. */
export const unixSeconds = { least: 1e8, beyond: 1e10 };

/** A number in a date column. knex itself writes a Date to SQLite as milliseconds. */
export function dateOfNumber(number: number): Date | undefined {
  const size = Math.abs(number);
  // It may be a year, a Julian day or 20251231.
  if (size > 0 && size < unixSeconds.least) return undefined;
  const date = new Date(size < unixSeconds.beyond ? number * 1000 : number);
  return isStorable(date) ? date : undefined;
}
