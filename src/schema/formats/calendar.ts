const DAY = String.raw`\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`;
const CLOCK = String.raw`(?:[01]\d|2[0-3]):[0-5]\d`;
const TIME_OF_DAY = String.raw`${CLOCK}:(?:[0-5]\d|60)(?:\.\d+)?(?:[Zz]|[+-]${CLOCK})`;

const DATE = new RegExp(`^${DAY}$`);
const TIME = new RegExp(`^${TIME_OF_DAY}$`);
const DATE_TIME = new RegExp(`^${DAY}[Tt ]${TIME_OF_DAY}$`);

/** RFC 3339 `full-date`, on a day that exists. */
export function isFullDate(text: string): boolean {
  return DATE.test(text) && dayExists(text);
}

export function isFullTime(text: string): boolean {
  return TIME.test(text) && secondExists(text, 0);
}

export function isDateTime(text: string): boolean {
  return DATE_TIME.test(text) && dayExists(text) && secondExists(text, 11);
}

/** `month` counts from 1. */
export function daysIn(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

function dayExists(text: string): boolean {
  const day = twoDigits(text, 8);
  return day <= 28 || day <= daysIn(Number(text.slice(0, 4)), twoDigits(text, 5));
}

/** A leap second can only be the last of a day in UTC. */
function secondExists(text: string, start: number): boolean {
  if (twoDigits(text, start + 6) < 60) return true;
  const minutesAt = (index: number) => twoDigits(text, index) * 60 + twoDigits(text, index + 3);
  const offset = /z$/i.test(text) ? 0 : minutesAt(text.length - 5);
  const minute = minutesAt(start) + (text.at(-6) === '-' ? offset : -offset);
  return (minute + 1) % (24 * 60) === 0;
}

function twoDigits(text: string, index: number): number {
  return (text.charCodeAt(index) - 48) * 10 + text.charCodeAt(index + 1) - 48;
}
