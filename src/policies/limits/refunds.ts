import type { Exchange } from '../../core/http/exchange.js';
import { HttpError } from '../../core/http/http-error.js';
import type { Answer, Next } from '../../core/http/stage.js';
import { clock } from '../../core/time/clock.js';
import { type Balance, type Charge, isOfQuota, type SafeStore } from '../../stores/store.js';
import { REPLAYED_HEADER } from '../idempotency/extension.js';
import type { Limit } from './limit.js';

export interface Taken {
  readonly limit: Limit;
  readonly charge: Charge;
  readonly balance: Balance;
}

/** With `request`, the wait for the store counts against that request's `storeTimeout`. */
type Refund = (request?: object) => Promise<void>;

/** Gives the function that undoes charges which were made just now. */
export function refundOf(exchange: Exchange, taken: readonly Taken[], store: SafeStore): Refund {
  const takenAt = clock.now();
  return async (request) => {
    // Once a charge has run out, a refund would wipe out a later one in its place.
    const standing = taken.filter((one) => clock.now() - takenAt < lifetimeOf(one));
    for (const one of standing) one.limit.amend(exchange, afterRefund(one));
    await Promise.all(standing.map(({ charge }) => store.refundCharge(charge, request)));
  };
}

/**
 * For `count: 'failures'`, which charges each request up front. Charging afterwards would let any
 * number of parallel guesses in before the first one had failed.
 */
export async function refundUnlessFailed(exchange: Exchange, next: Next, refund: Refund) {
  const refundOnceSent = () => exchange.onFinish(() => exchange.status < 400 && void refund());
  let answer: Answer;
  try {
    answer = await next(exchange);
  } catch (error) {
    if (ownError(error, exchange)?.status === 429) await refund(exchange);
    // Error middleware may yet make a redirect of it.
    else refundOnceSent();
    throw error;
  }
  if (exchange.timedOut) return answer;
  if (answer.alreadySent && !exchange.res.headersSent) refundOnceSent();
  else if (answer.status < 400 || answer.headers[REPLAYED_HEADER]) await refund(exchange);
  return answer;
}

/** For a request that `x-concurrency` turns away after its quota was charged. */
export async function refundIfOverloaded(exchange: Exchange, next: Next, refund: Refund) {
  try {
    return await next(exchange);
  } catch (error) {
    if (ownError(error, exchange)?.code === 'overloaded') await refund(exchange);
    throw error;
  }
}

/** The error, if one of specwire's checks has thrown it and not the user's code. */
function ownError(error: unknown, { hasUserError }: Exchange): HttpError | undefined {
  return error instanceof HttpError && !hasUserError ? error : undefined;
}

function lifetimeOf({ charge, balance }: Taken): number {
  if (isOfQuota(charge)) return balance.resetIn;
  return Math.max(charge.burst - balance.remaining, charge.cost) * spacingOf(charge);
}

function afterRefund({ charge, balance }: Taken): Balance {
  const remaining = balance.remaining + charge.cost;
  if (isOfQuota(charge)) return { ...balance, remaining };
  const owed = Math.max(charge.burst - remaining, 0);
  return { allowed: true, remaining: charge.burst - owed, resetIn: owed * spacingOf(charge) };
}

function spacingOf({ period, allow }: Charge): number {
  return period / allow;
}
