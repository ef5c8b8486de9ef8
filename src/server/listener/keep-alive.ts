import type { Socket } from 'node:net';

/** Longer than the 60 s after which common load balancers drop an idle connection themselves. */
export const KEEP_ALIVE = 72_000;
/** What newer versions of Node add to it, so that the client closes first. */
const NODE_MARGIN = 1000;

/**
 * Node starts a connection's keep-alive timer after each reply, and stops it at the next request.
 * This only notes that timer, and gives a function that starts it. Called once a second, that spares
 * a busy connection nearly all timers, and lets an idle one live a second longer at most.
 */
export function deferKeepAliveTimer(socket: Socket): () => void {
  const setTimeout = socket.setTimeout.bind(socket);
  let deferred = 0;
  socket.setTimeout = (timeout, callback) => {
    // `socket.timeout` is that of the timer that runs. Any other use of it is left to Node.
    const isPlain = !socket.timeout && callback === undefined;
    const isKeepAlive = timeout === KEEP_ALIVE || timeout === KEEP_ALIVE + NODE_MARGIN;
    deferred = isPlain && isKeepAlive ? timeout : 0;
    return isPlain && (isKeepAlive || timeout === 0) ? socket : setTimeout(timeout, callback);
  };
  return () => {
    if (deferred > 0) setTimeout(deferred);
    deferred = 0;
  };
}
