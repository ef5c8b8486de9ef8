import type { Exchange } from '../../core/http/exchange.js';
import { startsAsJson } from '../../core/json/text.js';
import { essenceOf } from '../../core/model/media-type.js';
import type { WireHeaders } from '../headers/encode.js';
import { FIRST_CHUNK_WAIT } from '../representations/representation.js';
import { collect } from '../stream/chunks.js';
import type { Source } from '../stream/source.js';
import { type Chunk, startStream } from '../stream/start.js';
import { HEAD_BYTES, isWorthInflating, type Rewrite, rewriteBytes, textOf } from './bytes.js';
import { FORM } from './form.js';

/** So short a start may yet turn out to be JSON. */
const UNDECIDED = /^\s*(?:\{\s*|\[\s*(?:[\w.+-]+\s*)?|"[\\"]*)?$/;

/** Holds a stream that is JSON or a form, to rewrite it as a whole. Any other is passed on. */
export async function rewriteStream(
  source: Source,
  chunks: AsyncGenerator<Chunk>,
  headers: WireHeaders,
  rewrite: Rewrite,
  exchange: Exchange,
): Promise<Buffer | AsyncIterableIterator<Chunk>> {
  exchange.signal.addEventListener('abort', source.release);
  try {
    const isHeld = isWorthInflating(headers) || essenceOf(String(headers['content-type'])) === FORM;
    const head = isHeld ? Buffer.alloc(0) : await headOf(chunks, headers);
    const whole = rejoined(head, chunks);
    const start = textOf(head.subarray(0, HEAD_BYTES), headers);
    if (!isHeld && !startsAsJson(start) && !UNDECIDED.test(start)) {
      exchange.signal.throwIfAborted();
      return await startStream(source, whole, FIRST_CHUNK_WAIT.other);
    }
    const bytes = await collect(whole);
    source.release();
    exchange.signal.throwIfAborted();
    return rewriteBytes(bytes, headers, rewrite);
  } catch (error) {
    source.release();
    throw error;
  } finally {
    exchange.signal.removeEventListener('abort', source.release);
  }
}

async function headOf(chunks: AsyncGenerator<Chunk>, headers: WireHeaders): Promise<Buffer> {
  let head = Buffer.alloc(0);
  // Half of a UTF-16 character would read as one that is not JSON.
  while (head.length < HEAD_BYTES && UNDECIDED.test(textOf(head, headers).replace(/\ufffd$/, ''))) {
    const read = await chunks.next();
    if (read.done) break;
    head = Buffer.concat([head, Buffer.from(read.value)]);
  }
  return head;
}

async function* rejoined(head: Buffer, rest: AsyncGenerator<Chunk>): AsyncGenerator<Chunk> {
  if (head.length > 0) yield head;
  yield* rest;
}
