// For the waits that only pace the work, such as gathering writes. A test's fake timers must not
// hold these back, or its requests would hang. A wait that users set, such as `x-timeout`, uses the
// global timers, so that a test can move it on.
import { Socket } from 'node:net';
import timers from 'node:timers';
import { scheduler } from 'node:timers/promises';
import { promisify } from 'node:util';

type Cancel = () => void;

// Taken at once, because sinon and node:test replace the module's functions too.
const { setImmediate, setTimeout, clearTimeout } = timers;

/** Fakes that were installed before this package was loaded lack this getter. */
function isNodesOwn(timer: object): boolean {
  return Object.getOwnPropertyDescriptor(timer, promisify.custom)?.get !== undefined;
}

/** Calls back in the next turn of the event loop, as `setImmediate` does. */
export const nextTurn: (callback: (nothing?: undefined) => void) => void = isNodesOwn(setImmediate)
  ? setImmediate
  : (callback) => scheduler.yield().then(() => callback());

function start(milliseconds: number, callback: () => void, keepsAlive: boolean): Cancel {
  if (!isNodesOwn(setTimeout)) {
    // No fake reaches the idle timer of a socket. This one never connects.
    const idle = new Socket().setTimeout(Math.max(milliseconds, 1), callback);
    return () => idle.setTimeout(0);
  }
  const timer = setTimeout(callback, milliseconds);
  if (!keepsAlive) timer.unref();
  return () => clearTimeout(timer);
}

export function after(milliseconds: number, callback: () => void): Cancel {
  return start(milliseconds, callback, true);
}

/** Calls back until it is cancelled. It does not keep the process alive. */
export function every(milliseconds: number, callback: () => void): Cancel {
  let cancel = start(milliseconds, tick, false);
  function tick(): void {
    cancel = start(milliseconds, tick, false);
    callback();
  }
  return () => cancel();
}
