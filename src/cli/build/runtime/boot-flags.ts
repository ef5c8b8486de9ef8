import { createRequire } from 'node:module';
import type { Contents } from './contents.js';

/** In characters of JSON. A smaller document is read before V8's other threads have any work. */
const LARGE_DOCUMENT = 50_000;

/**
 * V8's other threads would optimize the code that reads the document, which never runs again, and
 * share out collections that are too small to gain by it. That nearly doubles a boot's processor
 * time. Unlike `--no-opt`, the filter leaves no mark on a function, and cannot undo `--jitless`.
 */
const FLAGS = {
  whileBooting: '--turbo-filter=~ --no-parallel-scavenge',
  usual: '--turbo-filter=* --parallel-scavenge',
};

/** The user's own choices, which going back to the usual flags would undo. */
const RELATED_FLAG = /turbo.filter|parallel.scavenge|single.threaded|predictable/;

/** Runs `boot` under the V8 flags that suit the reading of a large document, if there is one. */
export async function withBootFlags<T>(contents: Contents, boot: () => Promise<T>): Promise<T> {
  const size = [contents, ...contents.overlaid]
    .flatMap(({ files }) => Object.values(files))
    .reduce((sum, { data }) => sum + data.length, 0);
  if (size < LARGE_DOCUMENT || process.execArgv.some((flag) => RELATED_FLAG.test(flag))) {
    return boot();
  }
  const v8: typeof import('node:v8') = createRequire(import.meta.url)('node:v8');
  v8.setFlagsFromString(FLAGS.whileBooting);
  try {
    return await boot();
  } finally {
    v8.setFlagsFromString(FLAGS.usual);
  }
}
