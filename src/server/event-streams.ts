import type { Exchange } from '../core/http/exchange.js';
import { forgiveLateWrites } from '../core/http/late-writes.js';
import { after, every } from '../core/time/real-timers.js';

const WATCH_INTERVAL = 50;
/** How long a handler gets, after its signal, to send a last event and return. */
const GRACE = 500;

export interface Requests {
  list(): Exchange[];
  delete(exchange: Exchange): void;
}

/**
 * Ends the event streams among these requests, which would never end by themselves, and any that
 * begin later. Gives the function that stops it.
 */
export function endEventStreams(requests: Requests): () => void {
  const sweep = () => {
    for (const exchange of requests.list()) {
      if (exchange.isToldToEnd || !willReconnect(exchange)) continue;
      const { res } = exchange;
      forgiveLateWrites(res);
      const cancel = after(GRACE, () => {
        if (!res.writableEnded && !res.destroyed) res.end();
        // A handler that ignores its signal may never return.
        requests.delete(exchange);
      });
      exchange.onFinish(cancel);
      exchange.tellToEnd(new DOMException('The server is shutting down', 'AbortError'));
    }
  };
  sweep();
  // No event says that a handler has begun to write to `res`.
  return every(WATCH_INTERVAL, sweep);
}

/** An `EventSource` sends GET. The events that answer a POST are one reply, which must be whole. */
function willReconnect({ req, res, streamType }: Exchange): boolean {
  if (req.method !== 'GET' || !res.headersSent || res.writableEnded || res.destroyed) return false;
  return /^text\/event-stream\b/i.test(String(streamType ?? res.getHeader('content-type')));
}
