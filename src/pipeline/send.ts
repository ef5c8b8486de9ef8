import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import type { Exchange } from '../core/http/exchange.js';
import { isOwnResponse } from '../core/http/own-response.js';
import { type Answer, discard, isStream } from '../core/http/stage.js';
import { nextTurn } from '../core/time/real-timers.js';
import { endSoon } from '../server/sending/outbox.js';
import type { StalledReaders } from '../server/sending/stalled-readers.js';

type Chunks = AsyncIterable<string | Uint8Array>;

/** Writes an answer. Only a stream gives a promise, which rejects if the stream fails. */
export function send(
  exchange: Exchange,
  answer: Answer,
  isLast: boolean,
  readers: StalledReaders,
): Promise<void> | undefined {
  const { res } = exchange;
  const { status, body } = answer;
  if (answer.alreadySent || res.headersSent || res.destroyed) {
    if (isStream(body)) discard(body);
    readers.watch(exchange);
    return undefined;
  }
  if (status === 401) addChallenge(exchange, answer);
  if (isLast) exchange.addHeader('connection', 'close');
  if (isStream(body)) {
    readers.watch(exchange);
    return sendStream(exchange, answer, body);
  }
  const hasNoBody = status === 204 || status === 304;
  const length = body === undefined || hasNoBody ? 0 : Buffer.byteLength(body);
  const isHead = exchange.req.method === 'HEAD';
  // A HEAD operation has no body to measure, but may state the length of the GET's.
  const keepsLength = hasNoBody || (isHead && body === undefined);
  // A buffer might be filled again, and a `res` that a handler holds might be written to.
  const mayWait = typeof body === 'string' && !exchange.exposed;
  exchange.isSent = true;
  writeHead(exchange, answer, keepsLength ? undefined : length);
  if (exchange.appRoute?.send && body !== undefined) {
    exchange.appRoute.send(body);
    return undefined;
  }
  if (isHead || length === 0) {
    res.end();
  } else {
    exchange.bytesSent = length;
    if (mayWait) {
      endSoon(exchange, body, readers);
      return undefined;
    }
    res.end(body);
  }
  readers.watch(exchange);
  return undefined;
}

/** HTTP wants a challenge on every 401, whoever has made it. */
function addChallenge(exchange: Exchange, { headers }: Answer): void {
  const name = 'www-authenticate';
  if (!exchange.protection || name in headers || exchange.res.hasHeader(name)) return;
  exchange.addHeader(name, exchange.protection.challenge);
}

function writeHead(exchange: Exchange, { status, headers }: Answer, length?: number): void {
  const { res } = exchange;
  if (exchange.exposed || !isOwnResponse(res)) {
    // Others' code may watch or have set headers, and not all of it knows the list form below.
    exchange.expose();
    for (const [name, value] of Object.entries(headers)) {
      if (name === 'vary') res.vary(String(value));
      else if (name === 'set-cookie') res.append(name, value);
      else res.setHeader(name, value);
    }
    if (length !== undefined) {
      res.removeHeader('transfer-encoding');
      res.setHeader('content-length', length);
    }
    res.statusCode = status;
    return;
  }
  const list: OutgoingHttpHeader[] = exchange.ownHeaders;
  const ownCount = list.length;
  for (const name in headers) {
    const value = headers[name] as string | string[];
    if (length !== undefined && (name === 'content-length' || name === 'transfer-encoding'))
      continue;
    let index = 0;
    while (index < ownCount && list[index] !== name) index += 2;
    if (index === ownCount) list.push(name, value);
    else list[index + 1] = name === 'vary' ? `${list[index + 1]}, ${value}` : value;
  }
  if (length !== undefined) list.push('content-length', String(length));
  res.writeHead(status, list);
}

async function sendStream(exchange: Exchange, answer: Answer, chunks: Chunks): Promise<void> {
  const { req, res } = exchange;
  writeHead(exchange, answer);
  if (req.method === 'HEAD') {
    discard(chunks);
    res.end();
    return;
  }
  exchange.streamType = answer.headers['content-type'];
  // An event stream may be silent for long, and the client should know that it is open.
  res.flushHeaders();
  const iterator = chunks[Symbol.asyncIterator]();
  let wake = (): void => {};
  const flushSoon = flusherOf(res);
  // Not chained: under the `compression` middleware, `on('drain')` gives another stream.
  res.on('drain', () => wake());
  res.once('close', () => {
    wake();
    discard(chunks, iterator);
  });
  while (!res.destroyed) {
    // Not a race with one promise of the close: that would keep every chunk until the end.
    const result = await new Promise<IteratorResult<string | Uint8Array> | undefined>(
      (resolve, reject) => {
        wake = () => res.destroyed && resolve(undefined);
        iterator.next().then(resolve, reject);
      },
    );
    if (!result || result.done) break;
    exchange.bytesSent += Buffer.byteLength(result.value);
    const hasRoom = res.write(result.value);
    flushSoon?.();
    if (!hasRoom && !res.destroyed) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }
  res.end();
}

/** Middleware that compresses holds chunks back until `res.flush`. One for each turn is enough. */
function flusherOf(res: ServerResponse & { flush?(): void }): (() => void) | undefined {
  if (!res.flush) return undefined;
  let isDue = false;
  const flush = () => {
    isDue = false;
    if (!res.destroyed) res.flush?.();
  };
  return () => {
    if (!isDue) nextTurn(flush);
    isDue = true;
  };
}
