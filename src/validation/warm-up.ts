import type { Server } from 'node:net';
import { performance } from 'node:perf_hooks';
import type { Logger } from '../core/http/logger.js';
import type { Runtime } from '../core/http/runtime.js';
import { every } from '../core/time/real-timers.js';
import type { Tasks } from '../schema/index.js';

/** In milliseconds. A slice ends with the first task that takes it past `SLICE`. */
const SLICE = 3;
const SHORT_PAUSE = 2;
/** Before the first slice, and whenever the event loop has had other work. */
const LONG_PAUSE = 100;
/** The share of a pause for which the event loop may be busy, and still count as idle. */
const MAX_UTILIZATION = 0.5;
/** Ends a slice on a runtime that does not measure its event loop. */
const MAX_TASKS_IN_SLICE = 500;

const MAX_BYTES = 64 * 2 ** 20;
const MAX_SHARE_OF_FREE_HEAP = 1 / 4;

/** Compiles ahead of the requests, in short slices, while a server listens and is idle. */
export class WarmUp {
  #server: Server | undefined;
  #cancel: (() => void) | undefined;
  #bytesLeft: number | undefined;
  #tasksLeft: Tasks | undefined;

  constructor(
    private readonly runtime: Runtime,
    tasks: Tasks,
  ) {
    // Behind an adapter, a server may well listen on Lambda, where it is frozen between calls.
    if (process.env.AWS_LAMBDA_FUNCTION_NAME) return;
    this.#tasksLeft = tasks;
    runtime.onListening.push((server) => this.start(server));
    runtime.closers.push(() => this.#stop());
    runtime.freezables.push({ freeze: () => this.#stop(), flush: async () => {} });
  }

  /** Starts, or goes on from where it was when an earlier server closed. */
  start(server: Server | undefined): void {
    if (!this.#tasksLeft || !server?.listening) return;
    this.#server = server;
    if (!this.#cancel) this.#pause(LONG_PAUSE);
  }

  #stop(): void {
    this.#cancel?.();
    this.#tasksLeft = undefined;
    this.#server = undefined;
  }

  #pause(milliseconds: number): void {
    const since = performance.eventLoopUtilization();
    // Unlike `after`, this timer lets the process end.
    this.#cancel = every(milliseconds, () => {
      this.#cancel?.();
      this.#cancel = undefined;
      if (this.runtime.draining || !this.#server?.listening) return;
      const isBusy = performance.eventLoopUtilization(since).utilization > MAX_UTILIZATION;
      if (isBusy) this.#pause(LONG_PAUSE);
      else this.#slice();
    });
  }

  #slice(): void {
    // A test's fake clock does not reach this one.
    const since = performance.eventLoopUtilization();
    this.#bytesLeft ??= memoryBound();
    for (let count = 0; count < MAX_TASKS_IN_SLICE; count++) {
      const task = (this.#tasksLeft as Tasks).next();
      if (!task.done) this.#bytesLeft -= task.value;
      if (task.done || this.#bytesLeft <= 0) {
        this.#stop();
        // Routine, and at no set time, so it would only be noise among the `debug` lines of requests.
        const logger: Logger & { trace?: Logger['debug'] } = this.runtime.logger;
        logger[task.done ? 'trace' : 'debug']?.(
          { isComplete: task.done },
          'Compiling ahead has ended',
        );
        return;
      }
      if (performance.eventLoopUtilization(since).active >= SLICE) break;
    }
    this.#pause(SHORT_PAUSE);
  }
}

function memoryBound(): number {
  // Loaded here, so that it adds nothing to the time before the first answer.
  const heap = process.getBuiltinModule('node:v8').getHeapStatistics();
  return Math.min(MAX_BYTES, heap.total_available_size * MAX_SHARE_OF_FREE_HEAP);
}
