import { after } from '../../core/time/real-timers.js';
import type { Source } from './source.js';

export type Chunk = string | Uint8Array;

/**
 * Waits up to `wait` ms for the first chunk, so that a stream that fails at once (a missing
 * file, a thrown `HttpError`, a bad first item) gets an error reply and not a cut connection.
 * The result releases the source on every way out.
 */
export async function startStream(
  source: Source,
  chunks: AsyncIterator<Chunk>,
  wait: number,
): Promise<AsyncIterableIterator<Chunk>> {
  const pull = () =>
    chunks.next().catch((error) => {
      source.release();
      throw error;
    });
  let first: Promise<IteratorResult<Chunk>> | undefined = pull();
  let stopWaiting: (() => void) | undefined;
  await Promise.race([
    first,
    new Promise<void>((resolve) => {
      stopWaiting = after(wait, resolve);
    }),
  ]).finally(() => stopWaiting?.());
  const started: AsyncIterableIterator<Chunk> = {
    [Symbol.asyncIterator]: () => started,
    next() {
      const read = first ?? pull();
      first = undefined;
      return read;
    },
    async return() {
      source.release();
      return { done: true, value: undefined };
    },
  };
  return started;
}
