import type { Awaitable } from '../../core/values.js';

const TICKS = 20;
/** How late a timer is on an idle machine, in milliseconds. */
const USUAL_DRIFT = 2;

interface Waiting {
  readonly deadline: number;
  readonly reject: (error: Error) => void;
}

/**
 * Bounds the wait for a store, with one timer for all calls. Its clock stands still while that
 * timer is overdue: when this process is too busy to read an answer, the store is not to blame.
 */
export class Deadlines {
  readonly #waiting = new Set<Waiting>();
  readonly #waited = new WeakMap<object, number>();
  readonly #tick: number;
  #clockAtTick = 0;
  #tickedAt = 0;
  /** With the function that ends it, since a test may install or remove fake timers meanwhile. */
  #timer: { readonly id: NodeJS.Timeout; readonly clear: typeof clearInterval } | undefined;

  constructor(private readonly timeout: number) {
    this.#tick = Math.max(Math.floor(timeout / TICKS), 1);
  }

  /** The calls that name one `request` share one timeout. */
  within<T>(call: () => Awaitable<T>, request?: object): Promise<T> {
    return new Promise((resolve, reject) => {
      const result = call();
      if (this.#timer?.clear !== clearInterval) {
        this.#stop();
        this.#tickedAt = performance.now();
        this.#timer = { id: setInterval(() => this.#advance(), this.#tick), clear: clearInterval };
      }
      const since = this.#clock() - ((request && this.#waited.get(request)) ?? 0);
      const waiting = { deadline: since + this.timeout, reject };
      this.#waiting.add(waiting);
      Promise.resolve(result).then(
        (value) => {
          if (this.#waiting.delete(waiting) && request)
            this.#waited.set(request, this.#clock() - since);
          resolve(value);
        },
        (error) => {
          this.#waiting.delete(waiting);
          reject(error);
        },
      );
    });
  }

  #clock(): number {
    const sinceTick = Math.max(performance.now() - this.#tickedAt, 0);
    return this.#clockAtTick + Math.min(sinceTick, this.#tick + USUAL_DRIFT);
  }

  #advance(): void {
    this.#clockAtTick = this.#clock();
    this.#tickedAt = performance.now();
    for (const waiting of this.#waiting) {
      if (waiting.deadline >= this.#clockAtTick + this.#tick) continue;
      this.#waiting.delete(waiting);
      waiting.reject(new Error(`No answer within the store timeout of ${this.timeout} ms`));
    }
    if (this.#waiting.size === 0) this.#stop();
  }

  #stop(): void {
    this.#timer?.clear.call(undefined, this.#timer.id);
    this.#timer = undefined;
  }
}
