import { createRequire } from 'node:module';
import type { Contents } from './contents.js';

/** In characters of JSON. A smaller document is read before V8 thinks of optimizing. */
const LARGE_DOCUMENT = 50_000;

/**
 * Boots with V8's optimizing compiler held back. It would compile the code that reads a large
 * document, which never runs again, and take about as much processor time as the reading does.
 */
export async function withoutOptimizing<T>(contents: Contents, boot: () => Promise<T>): Promise<T> {
  const size = [contents, ...contents.overlaid]
    .flatMap(({ files }) => Object.values(files))
    .reduce((sum, { data }) => sum + data.length, 0);
  if (size < LARGE_DOCUMENT) return boot();
  const v8: typeof import('node:v8') = createRequire(import.meta.url)('node:v8');
  // Unlike `--no-opt`, this filter leaves no mark on a function, and cannot undo `--jitless`.
  v8.setFlagsFromString('--turbo-filter=~');
  try {
    return await boot();
  } finally {
    v8.setFlagsFromString('--turbo-filter=*');
  }
}
