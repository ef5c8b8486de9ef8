import { IncomingMessage, type ServerOptions, ServerResponse } from 'node:http';
import { nextTurn } from '../../core/time/real-timers.js';
import { Connection } from './connection.js';

export interface InProcessRequest {
  readonly method: string;
  /** The path and query, percent-encoded. */
  readonly url: string;
  /** Lower-case names. They must state the body's length, or that it is chunked. */
  readonly headers: Record<string, string>;
  readonly body: Buffer | ReadableStreamDefaultReader<Uint8Array> | undefined;
  readonly address: string | undefined;
  readonly isSecure: boolean;
}

export type RequestListener = (req: IncomingMessage, res: ServerResponse) => unknown;

/**
 * Gives a listener Node's own `req` and `res`, with no server. The reply is read from the result,
 * and to destroy that is to hang up.
 */
export function sendInProcess(
  listener: RequestListener,
  request: InProcessRequest,
  classes: ServerOptions = {},
): Connection {
  const connection = new Connection(request.address, request.isSecure);
  const req = new (classes.IncomingMessage ?? IncomingMessage)(connection as never);
  const entries = Object.entries(request.headers);
  Object.assign(req, {
    method: request.method,
    url: request.url,
    httpVersion: '1.1',
    httpVersionMajor: 1,
    httpVersionMinor: 1,
    headers: { ...request.headers },
    headersDistinct: Object.fromEntries(entries.map(([name, value]) => [name, [value]])),
    rawHeaders: entries.flat(),
  });
  const res = new (classes.ServerResponse ?? ServerResponse)(req);
  // That is for the server that sends the reply on.
  res.sendDate = false;
  connection.carry(res);

  const fed = feed(req, request.body, connection).catch((error) => connection.destroy(error));
  let isAnswered = false;
  res.once('finish', () => {
    isAnswered = true;
    const isBeingRead = req.readableFlowing !== null;
    if (!isBeingRead) req.resume();
    // A handler may answer first and read on. After a refusal, the rest would be thrown away.
    if (!req.complete && isBeingRead && res.statusCode < 400) fed.then(() => connection.destroy());
    else connection.destroy();
  });
  connection.once('close', () => {
    if (isAnswered && req.complete) return;
    req.destroy(Object.assign(new Error('aborted'), { code: 'ECONNRESET' }));
  });

  try {
    listener(req, res);
  } catch (error) {
    connection.destroy(error as Error);
  }
  return connection;
}

/** Takes from the body only as fast as `req` is read. */
async function feed(
  req: IncomingMessage,
  body: InProcessRequest['body'],
  connection: Connection,
): Promise<void> {
  let wake = (): void => {};
  req._read = () => wake();
  if (Buffer.isBuffer(body)) {
    req.push(body);
  } else if (body) {
    connection.once('close', () => wake());
    for (let read = await body.read(); !read.done; read = await body.read()) {
      if (connection.destroyed) return;
      const { value } = read;
      if (!ArrayBuffer.isView(value)) throw new TypeError('A body must be a stream of bytes');
      connection.bytesRead += value.byteLength;
      const hasRoom = new Promise<void>((resolve) => {
        wake = resolve;
      });
      if (!req.push(Buffer.from(value.buffer, value.byteOffset, value.byteLength))) await hasRoom;
      // A source that is always ready would otherwise keep timers, and the reply, waiting.
      await new Promise(nextTurn);
      if (connection.destroyed) return;
    }
  }
  // A source that is cancelled says that it is done.
  if (connection.destroyed) return;
  req.complete = true;
  req.push(null);
}
