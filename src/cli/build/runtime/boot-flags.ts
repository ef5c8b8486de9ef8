import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Contents } from './contents.js';

/** In characters of JSON. A smaller document is read before V8's other threads have any work. */
const LARGE_DOCUMENT = 50_000;

/** A later one may not know these flags, and would print an error. */
const LAST_KNOWN_NODE = 24;

/** In milliseconds after the boot: time for the server to listen and give its first answers. */
const GRACE = 250;

/**
 * V8's other threads would optimize the code that reads the document, which never runs again, and
 * collect a heap that is nearly all in use. That helps if they have a core to run on. If not, it
 * adds up to half to the time of a start.
 * Unlike `--no-opt`, the filter leaves no mark on a function, and cannot undo `--jitless`.
 */
const FLAGS = {
  whileBooting: '--turbo-filter=~ --no-parallel-scavenge --incremental-marking-soft-trigger=100',
  usual: '--turbo-filter=* --parallel-scavenge --incremental-marking-soft-trigger=0',
};

/** The user's own choices, which going back to the usual flags would undo. */
const RELATED_FLAG = /turbo.filter|scavenge|marking|single.threaded|predictable/;

/** The logger and `listen` load these, which is slow under any flags but Node's own. */
const NEEDED_MEANWHILE = ['node:assert', 'node:cluster', 'node:dns', 'node:worker_threads'];

/** Runs `boot` under the V8 flags that suit the reading of a large document on one core. */
export async function withBootFlags<T>(contents: Contents, boot: () => Promise<T>): Promise<T> {
  const size = [contents, ...contents.overlaid]
    .flatMap(({ files }) => Object.values(files))
    .reduce((sum, { data }) => sum + data.length, 0);
  const maySetFlags =
    availableParallelism() === 1 &&
    Number.parseInt(process.versions.node, 10) <= LAST_KNOWN_NODE &&
    !process.execArgv.some((flag) => RELATED_FLAG.test(flag));
  if (size < LARGE_DOCUMENT || !maySetFlags) return boot();

  const load = createRequire(import.meta.url);
  for (const name of NEEDED_MEANWHILE) load(name);
  const { setFlagsFromString }: typeof import('node:v8') = load('node:v8');
  setFlagsFromString(FLAGS.whileBooting);
  try {
    return await boot();
  } finally {
    setTimeout(setFlagsFromString, GRACE, FLAGS.usual).unref();
  }
}
