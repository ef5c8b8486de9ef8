import { AsyncResource } from 'node:async_hooks';
import type { Exchange } from '../../core/http/exchange.js';
import { nextTurn } from '../../core/time/real-timers.js';
import { endResponse } from './end-response.js';
import type { StalledReaders } from './stalled-readers.js';

/** In milliseconds, from when the work began for the first reply that waits. */
const LONGEST_WAIT = 1;
/** How many replies go at once after one has waited for nothing, as each of a lone client's would. */
const PAUSE = 64;

/** Keeps the request's async context, for middleware and tracers that have wrapped `res.end`. */
class Ending extends AsyncResource {
  constructor(
    private readonly exchange: Exchange,
    private readonly body: string,
    private readonly readers: StalledReaders,
  ) {
    super('specwire.reply');
  }

  end(): void {
    endNow(this.exchange, this.body, this.readers);
  }
}

function endNow(exchange: Exchange, body: string, readers: StalledReaders): void {
  const { res } = exchange;
  try {
    if (!res.writableEnded) endResponse(res, body);
    readers.watch(exchange);
  } catch (error) {
    res.destroy(error as Error);
  }
}

// One for the process, as there is one event loop.
let waiting: Ending[] = [];
let deadline = 0;
let isScheduled = false;
let repliesInTurn = 0;
let pause = 0;

/**
 * Ends a reply together with the other quick ones of this turn of the event loop. Going from handler
 * to handler and then from write to write keeps the processor's caches warm and wakes the peer less
 * often. A reply that has taken time, and any that waits behind it, goes at once.
 */
export function endSoon(exchange: Exchange, body: string, readers: StalledReaders): void {
  if (pause > 0) {
    pause--;
    endNow(exchange, body, readers);
    return;
  }
  const now = performance.now();
  // A request that has waited for something has not held the loop since its arrival.
  const busySince = exchange.inFlightAt === -1 ? exchange.startedAt : now;
  if (waiting.length === 0) deadline = busySince + LONGEST_WAIT;
  repliesInTurn++;
  waiting.push(new Ending(exchange, body, readers));
  if (now > deadline) {
    endWaiting();
  } else if (!isScheduled) {
    isScheduled = true;
    nextTurn(endTurn);
  }
}

export function endWaiting(): void {
  const due = waiting;
  waiting = [];
  for (const ending of due) ending.runInAsyncScope(ending.end, ending);
}

function endTurn(): void {
  isScheduled = false;
  if (repliesInTurn === 1) pause = PAUSE;
  repliesInTurn = 0;
  endWaiting();
}
