import type { Exchange } from '../../core/http/exchange.js';
import type { Answer, Stage } from '../../core/http/stage.js';
import { clock } from '../../core/time/clock.js';
import { isPromise } from '../../core/values.js';
import type { Refusals } from './refusals.js';
import { onWorkEnd } from './work-end.js';

const MOST_OVERDUE = 100;
/** How often a request may try a stalled operation, and how long a call counts in any case. */
const TRIAL_INTERVAL = 60_000;

/**
 * Counts the calls that run on after their timeout, each of which keeps its request in memory, and
 * refuses new ones while there are too many.
 */
export class Overdue {
  /** Oldest first. They hold no request, so that one which nothing waits for can be collected. */
  readonly #calls = new Set<{ readonly since: number }>();
  #nextTrial = 0;

  constructor(
    private readonly refusals: Refusals,
    private readonly limit = MOST_OVERDUE,
  ) {}

  readonly stage: Stage = (exchange, next) => {
    if (this.#calls.size >= this.limit) this.#admitTrial();
    // A later stage of this kind takes the hook over, so a call is counted where it has stalled.
    exchange.onAbort = undefined;
    const answer = next(exchange);
    if (isPromise(answer)) exchange.onAbort ??= () => this.#add(exchange, answer);
    if (this.#calls.size > 0 && Number.isFinite(this.limit)) this.#forgetIfTimely(exchange, answer);
    return answer;
  };

  /** Some calls never end, so only a new one can show that the dependency is back. */
  #admitTrial(): void {
    const now = clock.now();
    if (now < this.#nextTrial) {
      throw this.refusals.because(`${this.#calls.size} calls are still running after x-timeout`);
    }
    this.#nextTrial = now + TRIAL_INTERVAL;
  }

  #add(exchange: Exchange, answer: Promise<Answer>): void {
    const call = { since: clock.now() };
    this.#calls.add(call);
    this.refusals.counts.overdue++;
    this.#nextTrial = call.since + TRIAL_INTERVAL;
    onWorkEnd(exchange, answer, () => this.#remove(call));
  }

  #remove(call: { readonly since: number }): void {
    if (this.#calls.delete(call)) this.refusals.counts.overdue--;
  }

  #forgetIfTimely(exchange: Exchange, answer: ReturnType<Stage>): void {
    const forget = () => {
      if (exchange.timedOut) return;
      const limit = clock.now() - TRIAL_INTERVAL;
      for (const call of this.#calls) {
        if (call.since > limit) break;
        this.#remove(call);
      }
    };
    // A 404 shows as well as a 200 that the dependency has answered.
    Promise.resolve(answer).then(forget, (error) => error?.status < 500 && forget());
  }
}
