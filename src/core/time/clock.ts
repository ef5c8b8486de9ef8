/** A wall clock that gains more than this on the monotonic one was set, or the machine slept. */
const LEAP = 1000;
/** A fake date below this, a year, is taken to have started at 0, as sinon's and node:test's do. */
const NEAR_EPOCH = 365 * 86_400_000;

let elapsed = 0;
let isFake = false;
const last = { date: Date.now(), fine: performance.now() };
let sources: { date?: unknown; fine: unknown } = { fine: performance.now };

/**
 * Milliseconds since some moment, for telling how long ago something happened. It never runs
 * backwards, so a system clock that is set back locks nobody out. It follows a test's fake clock,
 * whenever that is installed and whether or not it covers `performance`, in whole milliseconds.
 */
function now(): number {
  const date = Date.now();
  const fine = performance.now();
  let byDate = date - last.date;
  let byFine = Math.max(fine - last.fine, 0);
  if (Date.now !== sources.date || performance.now !== sources.fine) {
    isFake = !Function.prototype.toString.call(Date.now).includes('now() { [native code] }');
    // The readings of two clocks cannot be compared, but a fake one tells how far it has been moved.
    if (performance.now !== sources.fine) byFine = isFake ? fine : 0;
    if (date >= 0 && date < NEAR_EPOCH) byDate = date;
    sources = { date: Date.now, fine: performance.now };
  }
  last.date = date;
  last.fine = fine;
  if (isFake) elapsed = Math.ceil(elapsed) + (byDate >= 0 ? byDate : Math.floor(byFine));
  else elapsed += byDate > byFine + LEAP ? byDate : byFine;
  return elapsed;
}

export const clock = { now };
