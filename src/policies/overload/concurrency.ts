import type { Exchange } from '../../core/http/exchange.js';
import type { Answer, Next, Stage } from '../../core/http/stage.js';
import type { Awaitable } from '../../core/values.js';
import type { ConcurrencySettings } from './extension.js';
import type { Refusals } from './refusals.js';
import { onWorkEnd } from './work-end.js';

/** How many calls the usual duration is averaged over. */
const SAMPLES = 20;

interface Waiter {
  readonly exchange: Exchange;
  admit(): void;
  refuse(error: unknown): void;
}

/** One operation's running handlers, and the requests that wait for a turn. */
export class Concurrency {
  #running = 0;
  /** In order of arrival. */
  readonly #waiting = new Set<Waiter>();
  #calls = 0;
  #usualDuration = 0;

  constructor(
    private readonly settings: ConcurrencySettings,
    private readonly timeout: number | undefined,
    private readonly refusals: Refusals,
  ) {}

  readonly stage: Stage = (exchange, next) => {
    const { max, queue } = this.settings;
    if (this.#running < max) {
      this.#running++;
      return this.#run(exchange, next);
    }
    if (this.#waiting.size >= queue) throw this.refusals.because('x-concurrency is reached');
    return this.#wait(exchange).then(() => this.#run(exchange, next));
  };

  /** A handler that has timed out still counts, since it is still using whatever `max` protects. */
  #run(exchange: Exchange, next: Next): Awaitable<Answer> {
    const startedAt = performance.now();
    let answer: Awaitable<Answer>;
    try {
      answer = next(exchange);
    } catch (error) {
      this.#handOver();
      throw error;
    }
    if (this.timeout !== undefined && this.settings.queue > 0) this.#time(answer, startedAt);
    onWorkEnd(exchange, answer, this.#handOver);
    return answer;
  }

  #wait(exchange: Exchange): Promise<void> {
    const { signal } = exchange;
    signal.throwIfAborted();
    return new Promise((admit, refuse) => {
      const waiter = { exchange, admit, refuse };
      this.#waiting.add(waiter);
      signal.addEventListener('abort', () => this.#waiting.delete(waiter) && refuse(signal.reason));
    });
  }

  readonly #handOver = (): void => {
    for (const waiter of this.#waiting) {
      this.#waiting.delete(waiter);
      if (this.#waiting.size === 0 || this.#canFinish(waiter.exchange)) {
        waiter.admit();
        return;
      }
      waiter.refuse(this.refusals.because('its queue is too long for x-timeout'));
    }
    this.#running--;
  };

  /** In a long queue every request would get its turn just in time to run into its timeout. */
  #canFinish({ startedAt }: Exchange): boolean {
    if (this.timeout === undefined || this.#calls < SAMPLES) return true;
    const needed = Math.min(2 * this.#usualDuration, (this.timeout + this.#usualDuration) / 2);
    return startedAt + this.timeout - performance.now() >= needed;
  }

  /** Until the reply begins, which is what the timeout covers. */
  #time(answer: Awaitable<Answer>, startedAt: number): void {
    const note = () => {
      // One call that has hung must not outweigh the rest.
      const duration = Math.min(performance.now() - startedAt, this.timeout as number);
      this.#calls = Math.min(this.#calls + 1, SAMPLES);
      this.#usualDuration += (duration - this.#usualDuration) / this.#calls;
    };
    Promise.resolve(answer).then(note, note);
  }
}
