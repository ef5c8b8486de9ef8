// `count: 'failures'` charges each request up front and refunds those that succeed. Charging
// afterwards would let any number of parallel guesses in before the first one had failed.
import type { Exchange } from '../../core/http/exchange.js';
import { HttpError } from '../../core/http/http-error.js';
import type { Answer, Next } from '../../core/http/stage.js';
import { readExtension } from '../../core/model/extension.js';
import type { Operation } from '../../core/model/operation.js';
import { quote } from '../../core/settings/suggest.js';
import type { SafeStore } from '../../stores/store.js';
import { quotaExtension, rateLimitExtension } from '../extensions.js';
import { REPLAYED_HEADER } from '../idempotency/extension.js';
import { requireStoreMethods, type Setup } from '../setup.js';
import { placementOf } from './placement.js';
import { refundOf, type Taken } from './refunds.js';

/** Runs the later stages, and gives back what was taken unless the answer is from 400 up. */
export async function refundUnlessFailed(
  exchange: Exchange,
  next: Next,
  taken: readonly Taken[],
  store: SafeStore,
): Promise<Answer> {
  const refund = refundOf(exchange, taken, store);
  const refundOnceSent = () => exchange.onFinish(() => exchange.status < 400 && void refund());

  let answer: Answer;
  try {
    answer = await next(exchange);
  } catch (error) {
    if (isRefusalByLimit(error, exchange)) await refund(exchange);
    // Error middleware may yet make a redirect of it.
    else refundOnceSent();
    throw error;
  }
  if (exchange.timedOut) return answer;
  if (answer.alreadySent && !exchange.res.headersSent) refundOnceSent();
  else if (answer.status < 400 || answer.headers[REPLAYED_HEADER]) await refund(exchange);
  return answer;
}

/** Reports at boot what would keep an operation's failures from being counted. */
export function checkFailureLimits(operation: Operation, setup: Setup): void {
  const { faults } = setup.runtime;
  const rate = readExtension(rateLimitExtension, operation, faults);
  const quotas = readExtension(quotaExtension, operation, faults) ?? [];
  const limits = rate ? [rate, ...quotas] : quotas;
  const seesEveryLogin = limits.some((limit) => placementOf(limit) === 'first');
  const isSecured = operation.security.some((requirement) => requirement.length > 0);
  for (const limit of limits) {
    if (limit.count !== 'failures') continue;
    requireStoreMethods(setup, 'count: "failures"', ['refundCharge'], limit.by.where);
    if (!isSecured || seesEveryLogin || placementOf(limit) !== 'parsed') continue;
    const message = `a limit that names a function runs after authentication, so it does not count the wrong credentials sent to ${quote(operation.id)}. Add one by "ip" for those.`;
    faults.warn('not_enforced', message, limit.by.where);
  }
}

function isRefusalByLimit(error: unknown, { hasUserError }: Exchange): boolean {
  return error instanceof HttpError && error.status === 429 && !hasUserError;
}
