const DAY = 86_400_000;

/** The day that a `Date` stands for, if it is at midnight in UTC or else in the local zone. */
export function dayOf(date: Date): string | undefined {
  const time = date.getTime();
  if (time % DAY === 0) return date.toISOString().slice(0, -14);
  // Where the clocks skip midnight, this is the first moment of the day.
  if (new Date(time).setHours(0, 0, 0, 0) !== time) return undefined;
  const inUtc = new Date(0);
  inUtc.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  return dayOf(inUtc);
}
