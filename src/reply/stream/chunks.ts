import { nextTurn } from '../../core/time/real-timers.js';
import { bytesOf, kindOf } from '../body-kind.js';
import { uncheckedJson } from '../unchecked-json.js';
import type { Source } from './source.js';
import type { Chunk } from './start.js';

/** The most that is held in memory in order to check it: a whole JSON stream, or one record. */
export const MAX_HELD_BYTES = 32 * 2 ** 20;

const ITEMS_PER_TURN = 256;

/** Lets other requests in: a source that never waits would otherwise keep the thread to itself. */
export async function* fairly<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
  let count = 0;
  for await (const item of items) {
    yield item;
    if (++count % ITEMS_PER_TURN === 0) await new Promise(nextTurn);
  }
}

/** Text and bytes as they are. */
export async function* rawChunks(items: AsyncIterable<unknown>): AsyncGenerator<Chunk> {
  for await (const item of items) {
    if (typeof item === 'string') yield item;
    else if (kindOf(item) === 'bytes') yield bytesOf(item as Uint8Array);
    else throw new TypeError('A stream of this media type must yield text or bytes');
  }
}

/** One JSON text: values become the items of a list, and bytes are that text already. */
export async function* jsonChunks(
  items: AsyncIterable<unknown>,
  isTextEncoded: boolean,
  writeDays = (item: unknown) => item,
): AsyncGenerator<Chunk> {
  let opening = '[';
  let isEncoded = false;
  for await (const item of items) {
    const kind = kindOf(item);
    if (kind === 'bytes' || (kind === 'text' && isTextEncoded)) {
      isEncoded = true;
      yield typeof item === 'string' ? item : bytesOf(item as Uint8Array);
    } else {
      yield opening + uncheckedJson(writeDays(item ?? null));
      opening = ',';
    }
  }
  if (opening === ',') yield ']';
  else if (!isEncoded && !isTextEncoded) yield '[]';
}

/** All of a source's chunks. It is released at the end, or when the request is given up. */
export async function collectWhole(
  source: Source,
  chunks: AsyncIterable<Chunk>,
  signal: AbortSignal,
): Promise<Buffer> {
  signal.addEventListener('abort', source.release);
  const bytes = await collect(chunks).finally(source.release);
  signal.throwIfAborted();
  return bytes;
}

export async function collect(chunks: AsyncIterable<Chunk>): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    const piece = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    size += piece.length;
    if (size > MAX_HELD_BYTES) {
      throw new RangeError('A JSON stream past 32 MB cannot be checked. Send it as JSON Lines.');
    }
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}
