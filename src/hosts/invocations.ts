import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import { after } from '../core/time/real-timers.js';
import { logFlusher } from './flush-logs.js';
import { type HostReply, type HostRequest, invoke } from './invoke.js';

/** For what a request goes on to do after its reply, such as refreshing a stale one. */
const LONGEST_WORK_AFTER_REPLY = 2000;
const LONGEST_FLUSH = 5000;
/** Kept of Lambda's time limit, so that a reply that is ready is never lost to a wait. */
const RESERVE = 200;

/** Tells when the API has answered a request, and when the work that follows is done. */
export interface TrackedRequest {
  isAnswered: boolean;
  /** Waits for that work, though not for long. */
  finish(lambdaContext?: unknown): Promise<void>;
}

const byRuntime = new WeakMap<Runtime, Invocations>();

/** Runs an API on a host that freezes the process whenever no invocation is under way. */
export class Invocations {
  readonly #onAnswer = new WeakMap<object, (exchange: Exchange) => void>();
  readonly #flushLogs: () => Promise<void>;
  #underWay = 0;

  /** One API may stand behind several functions of one process. */
  static of(runtime: Runtime): Invocations {
    const invocations = byRuntime.get(runtime) ?? new Invocations(runtime);
    byRuntime.set(runtime, invocations);
    return invocations;
  }

  private constructor(private readonly runtime: Runtime) {
    this.#flushLogs = logFlusher(runtime.logger);
    runtime.observers.push((exchange) => this.#onAnswer.get(exchange.res)?.(exchange));
    this.#tell('freeze');
  }

  /** Does the work of one invocation, and leaves nothing unsent, whether or not it succeeds. */
  async run<T>(work: () => Promise<T>, lambdaContext?: unknown): Promise<T> {
    if (this.#underWay++ === 0) this.#tell('thaw');
    try {
      return await work();
    } finally {
      await this.flush(lambdaContext);
      if (--this.#underWay === 0) this.#tell('freeze');
    }
  }

  /** Gives a request's reply once the work that follows it is done too. */
  async request(
    listener: (req: IncomingMessage, res: ServerResponse) => unknown,
    request: HostRequest,
  ): Promise<HostReply> {
    let tracked: TrackedRequest | undefined;
    try {
      return await invoke((req, res) => {
        tracked = this.track(res);
        listener(req, res);
      }, request);
    } finally {
      await tracked?.finish(request.locals.lambdaContext);
    }
  }

  /** Call before the API gets the request. */
  track(res: ServerResponse): TrackedRequest {
    const done = new Promise<void>((resolve) => {
      this.#onAnswer.set(res, (exchange) => {
        tracked.isAnswered = true;
        exchange.onFinish(resolve);
      });
    });
    let waiting: Promise<void> | undefined;
    const tracked: TrackedRequest = {
      isAnswered: false,
      finish: (lambdaContext) => {
        waiting ??= atMost(LONGEST_WORK_AFTER_REPLY, done, lambdaContext);
        return waiting;
      },
    };
    return tracked;
  }

  /** Sends what waits to be sent. The log comes last, since the others may add to it. */
  async flush(lambdaContext?: unknown): Promise<void> {
    const parts = this.runtime.freezables.map((part) => part.flush());
    await atMost(LONGEST_FLUSH, Promise.allSettled(parts), lambdaContext);
    await atMost(LONGEST_FLUSH, this.#flushLogs(), lambdaContext, RESERVE / 2);
  }

  #tell(change: 'thaw' | 'freeze'): void {
    for (const part of this.runtime.freezables) part[change]?.();
  }
}

function atMost(limit: number, work: Promise<unknown>, lambdaContext: unknown, reserve = RESERVE) {
  const context = lambdaContext as { getRemainingTimeInMillis?(): number } | undefined;
  const left = (context?.getRemainingTimeInMillis?.() ?? Number.POSITIVE_INFINITY) - reserve;
  return new Promise<void>((resolve) => {
    const cancel = after(Math.max(Math.min(limit, left), 0), resolve);
    const end = () => {
      cancel();
      resolve();
    };
    work.then(end, end);
  });
}
