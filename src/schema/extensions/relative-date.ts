import { parseDuration } from '../../core/settings/units.js';
import { daysIn, isDateTime } from '../formats/calendar.js';

const RELATIVE = /^([+-]?)\s*(\d{1,9})\s*(second|minute|hour|day|week|month|year)s?( ago)?$/i;
const WITHOUT_ZONE = /^\d{4}-\d\d-\d\d[t ]\d\d:\d\d:\d\d(\.\d+)?$/;

/**
 * The moment that `now`, `-5 days`, `3 months`, `2 hours ago` or `2020-01-02 03:04:05` means, by
 * the UTC calendar.
 */
export function relativeDate(text: string, now = new Date()): Date | undefined {
  // A `+` in a query string arrives as a space.
  const trimmed = text.trim().toLowerCase();
  if (trimmed === 'now') return now;
  if (WITHOUT_ZONE.test(trimmed)) return inUtc(trimmed);
  const [, sign, digits, unit, ago] = RELATIVE.exec(trimmed) ?? [];
  if (!unit || (sign && ago)) return undefined;
  const amount = Number(digits) * (sign === '-' || ago ? -1 : 1);
  const date =
    unit === 'month' || unit === 'year'
      ? addMonths(now, unit === 'year' ? amount * 12 : amount)
      : new Date(now.getTime() + amount * (parseDuration(`1 ${unit}`) as number));
  const year = date.getUTCFullYear();
  return year >= 0 && year <= 9999 ? date : undefined;
}

/** `Date` alone would take 30 February for a day in March. It has no leap seconds. */
function inUtc(text: string): Date | undefined {
  const stamp = `${text.slice(0, 10)}T${text.slice(11)}Z`;
  return isDateTime(stamp) && !stamp.includes(':60') ? new Date(stamp) : undefined;
}

/** A month after 31 January is the last of February. */
function addMonths(start: Date, months: number): Date {
  const date = new Date(start);
  date.setUTCMonth(start.getUTCMonth() + months, 1);
  date.setUTCDate(
    Math.min(start.getUTCDate(), daysIn(date.getUTCFullYear(), date.getUTCMonth() + 1)),
  );
  return date;
}
