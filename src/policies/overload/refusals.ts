import { type HttpError, problem } from '../../core/http/http-error.js';
import type { PolicyCounts, Runtime } from '../../core/http/runtime.js';
import type { Operation } from '../../core/model/operation.js';
import { clock } from '../../core/time/clock.js';

const LOG_INTERVAL = 60_000;

/** Makes an operation's 503s, counts them, and logs their reason without flooding the log. */
export class Refusals {
  readonly counts: PolicyCounts;
  #loggedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly runtime: Runtime,
    private readonly operation: Operation,
  ) {
    this.counts = runtime.countsOf(operation);
  }

  because(reason: string): HttpError {
    this.counts.overloaded++;
    const now = clock.now();
    if (now - this.#loggedAt >= LOG_INTERVAL) {
      this.#loggedAt = now;
      const fields = { code: 'overloaded', operationId: this.operation.id };
      this.runtime.logger.warn(fields, `The operation answers 503: ${reason}`);
    }
    return problem('overloaded', 'The operation is too busy to take this request', {
      headers: { 'retry-after': 1 },
    });
  }
}
