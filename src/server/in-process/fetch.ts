import type { ServerOptions } from 'node:http';
import { every, nextTurn } from '../../core/time/real-timers.js';
import type { Call } from '../fetch-call.js';
import type { Connection } from './connection.js';
import { type RequestListener, sendInProcess } from './request.js';

/** How much more a host's client may send after its reply, and for how long. */
const LINGER = { bytes: 32 * 2 ** 20, milliseconds: 5000 };

/** Starts the request at once, and resolves when the head of its reply is written. */
export async function fetchFrom(
  listener: RequestListener,
  call: Call,
  classes: ServerOptions,
): Promise<Response> {
  const { request, signal } = call;
  signal.throwIfAborted();
  const url = new URL(request.url);
  url.hash = '';
  const headers = headersOf(call, url);
  const body = call.bytes ? undefined : request.body?.getReader();
  const connection = sendInProcess(
    listener,
    {
      method: request.method.toUpperCase(),
      url: url.pathname + url.search,
      headers,
      body: call.bytes ?? body,
      address: call.clientAddress,
      isSecure: url.protocol === 'https:',
    },
    classes,
  );

  const hangUp = () => void (connection.isReplyComplete || connection.destroy());
  signal.addEventListener('abort', hangUp);
  // The handler itself may have aborted it.
  if (signal.aborted) hangUp();
  connection.once('close', () => {
    // Through `call`, since a Request that is collected stops passing on an abort.
    call.signal.removeEventListener('abort', hangUp);
    if (!body) return;
    const mayStop = call.ownsBody || !connection.isReplyComplete;
    (mayStop ? body.cancel(signal.reason) : discardRest(body)).catch(() => {});
  });

  try {
    const head = await unlessAborted(signal, connection.readHead());
    // A Response with 205 may have no body, though HTTP frames an empty one.
    const hasBody = head.hasBody && head.status !== 205;
    const response = new Response(hasBody ? bodyOf(connection, signal, hangUp) : null, head);
    return Object.defineProperty(response, 'url', { value: url.href });
  } catch (error) {
    hangUp();
    throw error;
  }
}

/** Express's parsers tell by these headers whether there is a body. */
function headersOf({ request, bodyLength }: Call, { host }: URL): Record<string, string> {
  const {
    'transfer-encoding': _framing,
    'content-length': stated,
    ...others
  } = Object.fromEntries(request.headers as unknown as Iterable<[string, string]>);
  const headers = { host, ...others };
  if (bodyLength !== undefined || request.body) {
    const length = bodyLength?.toString() ?? stated;
    if (length) return { ...headers, 'content-length': length };
    return { ...headers, 'transfer-encoding': 'chunked' };
  }
  const statesNone = stated !== undefined || /^(POST|PUT|PATCH)$/i.test(request.method);
  return statesNone ? { ...headers, 'content-length': '0' } : headers;
}

/**
 * A host may close its client's connection when the body is cancelled, and so lose the reply. If the
 * body is just left, the next request on that connection waits behind it.
 */
async function discardRest(body: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
  const stopTimer = every(LINGER.milliseconds, () => body.cancel().catch(() => {}));
  try {
    for (let size = 0; size < LINGER.bytes; await new Promise(nextTurn)) {
      const { done, value } = await body.read();
      if (done) return;
      size += value.byteLength;
    }
    await body.cancel();
  } finally {
    stopTimer();
  }
}

function bodyOf(connection: Connection, signal: AbortSignal, cancel: () => void): ReadableStream {
  return new ReadableStream(
    {
      async pull(controller) {
        const bytes = await unlessAborted(signal, connection.readBody());
        if (bytes) controller.enqueue(bytes);
        else controller.close();
      },
      cancel,
    },
    // The connection is the buffer.
    { highWaterMark: 0 },
  );
}

/** An abort ends the wait by closing the connection, and its reason is the better error. */
function unlessAborted<T>(signal: AbortSignal, reading: Promise<T>): Promise<T> {
  return reading.finally(() => signal.throwIfAborted());
}
