import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Closes the connection so that the client can tell that its reply is not whole. */
export function cutOff(res: ServerResponse): void {
  const { socket } = res;
  // With HTTP/1.0, which some proxies speak, an orderly close is how a stream ends.
  if (socket && res.headersSent && res.req.httpVersion === '1.0') reset(socket);
  res.destroy();
}

function reset(socket: Socket): void {
  try {
    if (!socket.destroyed) socket.resetAndDestroy();
  } catch {
    // Node can reset only a plain TCP socket.
  }
}
