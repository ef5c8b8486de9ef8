import type { IncomingMessage, ServerResponse } from 'node:http';
import { isOwnResponse } from '../../core/http/own-response.js';

/** `res.end(body)`, with less work where no one else's code has had the request. */
export function endResponse(res: ServerResponse, body: string): void {
  const { socket, req } = res;
  // Another's `res` may have a wrapper that expects the body in `end`.
  if (!socket || !isOwnResponse(res)) {
    res.end(body);
    return;
  }
  // Before Node 24, `res.end(body)` queues an empty second chunk, which makes a costlier `writev`.
  socket.cork();
  res.write(body);
  socket.uncork();
  res.end();
  if (!mayHaveBody(req) && !isWatched(req)) skipDraining(req);
}

function mayHaveBody({ headers }: IncomingMessage): boolean {
  return headers['content-length'] !== undefined || headers['transfer-encoding'] !== undefined;
}

/** A tracer or another listener of the server may wait for the request's stream. */
function isWatched(req: IncomingMessage): boolean {
  return req.listenerCount('end') > 0 || req.listenerCount('close') > 0;
}

/**
 * After a reply, Node reads the request's stream to its end and closes it, which takes several
 * ticks even if it is empty. The flag is Node's own; without it, only the saving would be lost.
 */
function skipDraining(req: IncomingMessage & { _dumped?: boolean }): void {
  req._dumped = true;
}
