import type { IncomingMessage } from 'node:http';
import type { Readable, Transform } from 'node:stream';
import type { Exchange } from '../../../core/http/exchange.js';
import { headerList } from '../../../core/http/header-list.js';
import { HttpError, invalidRequest, problem } from '../../../core/http/http-error.js';
import { decodersFor } from './codings.js';

/** How long a refused client may go on sending, so that it gets to read the refusal. */
const LINGER = 5000;

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

export function tooLarge(limit: number, subject = 'The body'): HttpError {
  return problem('payload_too_large', `${subject} is larger than ${limit} bytes`);
}

/** Waits for the first byte of a body of unknown length, or for its end, and takes nothing from it. */
export function startOf(req: IncomingMessage): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = () => {
      // Without a byte, `readable` tells of the end, which comes once that is read.
      if (req.readableLength === 0 && !req.readableEnded && !req.destroyed) return void req.read();
      req.off('readable', settle).off('end', settle).off('close', settle);
      if (req.readableLength > 0 || req.readableEnded) resolve();
      else reject(cutShort());
    };
    if (req.destroyed) reject(cutShort());
    else req.on('readable', settle).on('end', settle).on('close', settle);
  });
}

/** The whole body from the socket, decompressed. It is kept for `context.raw.bytes`. */
export function readBytes(exchange: Exchange, limit: number): Promise<Buffer> {
  const { req } = exchange;
  const { headers } = req;
  if (headers['content-encoding'] !== undefined || Number(headers['content-length']) > limit) {
    return collect(chunksOf(exchange, limit)).then((bytes) => keep(exchange, bytes));
  }
  // The usual case, on plain events: an async iterator would cost several times as much.
  return new Promise((resolve, reject) => {
    if (req.destroyed) return reject(cutShort());
    const chunks: Buffer[] = [];
    let size = 0;
    req.on('data', (chunk: Buffer) => {
      if (size > limit) return;
      size += chunk.length;
      if (size <= limit) {
        chunks.push(chunk);
        return;
      }
      chunks.length = 0;
      discardRest(req);
      reject(tooLarge(limit));
    });
    req.on('end', () =>
      resolve(keep(exchange, chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks))),
    );
    req.on('close', () => req.readableEnded || reject(cutShort()));
    req.resume();
  });
}

function keep(exchange: Exchange, bytes: Buffer): Buffer {
  exchange.bodyBytes = bytes;
  return bytes;
}

/** The body as it arrives, decompressed. However the caller stops, the rest is thrown away. */
export async function* chunksOf({ req, res }: Exchange, limit: number): AsyncGenerator<Buffer> {
  const codings = headerList(req.headers['content-encoding']?.toLowerCase() ?? '').filter(
    (coding) => coding !== 'identity',
  );
  const decoders: Transform[] = [];
  const stop = (error: Error) => decoders.at(-1)?.destroy(error);
  // Once a reply such as a 504 has gone, Node tells the request nothing more of its socket.
  const stopShort = () => stop(cutShort());
  try {
    decoders.push(...decodersFor(codings));
    if (codings.length === 0 && Number(req.headers['content-length']) > limit)
      throw tooLarge(limit);
    if (req.destroyed || res.destroyed) throw cutShort();
    let source: Readable = req;
    for (const decoder of decoders) {
      // Empty blocks inflate to nothing, so what arrives needs a bound of its own.
      let allowance = 2 * limit + 1024;
      source.pipe(decoder.on('error', stop));
      source.on('data', (chunk: Buffer) => {
        allowance -= chunk.length;
        if (allowance < 0 && !decoder.destroyed) stop(tooLarge(limit));
      });
      source = decoder;
    }
    res.once('close', stopShort);
    yield* limited(source, limit, 'The body');
  } catch (error) {
    throw error instanceof HttpError
      ? error
      : refusal(`is not valid ${codings.join(', ') || 'identity'}`);
  } finally {
    res.off('close', stopShort);
    if (decoders[0]) req.unpipe(decoders[0]);
    for (const decoder of decoders) decoder.destroy();
    discardRest(req);
  }
}

export async function* limited(chunks: Chunks, limit: number, subject: string) {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw tooLarge(limit, subject);
    yield chunk;
  }
}

async function collect(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

function discardRest(req: IncomingMessage): void {
  req.resume();
  if (req.complete || req.destroyed) return;
  const timer = setTimeout(() => req.complete || req.destroy(), LINGER).unref();
  req.once('close', () => clearTimeout(timer));
}

function cutShort(): HttpError {
  return refusal('ended before it was complete');
}

function refusal(message: string): HttpError {
  return invalidRequest([{ in: 'body', path: '', code: 'malformed', message }]);
}
