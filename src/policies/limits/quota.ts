import type { Exchange } from '../../core/http/exchange.js';
import { problem } from '../../core/http/http-error.js';
import type { Next } from '../../core/http/stage.js';
import { readExtension } from '../../core/model/extension.js';
import type { Operation } from '../../core/model/operation.js';
import { clock } from '../../core/time/clock.js';
import { isPromise } from '../../core/values.js';
import type { Balance, Charge } from '../../stores/store.js';
import { quotaExtension } from '../extensions.js';
import { concurrencyExtension } from '../overload/extension.js';
import type { Setup } from '../setup.js';
import { budgetName, groupChecker } from './budgets.js';
import { isLimited, Limit, retryAfter } from './limit.js';
import { type Phase, phaseOf } from './phase.js';
import { refundIfOverloaded, refundOf, refundUnlessFailed, type Taken } from './refunds.js';

/** Begins the cache's read for a request, so that it shares the round trip of the quotas. */
export type ReadAhead = (exchange: Exchange) => void;

export type Quotas = ReturnType<typeof enforce>;

/** After a refusal nothing is read ahead for this long, or a flood would fetch replies in vain. */
const PAUSE_AFTER_REFUSAL = 1000;

/** Gives those of an operation's quotas that run in this phase. */
export function quotasAt(setup: Setup, phase: Phase, readAhead: ReadAhead | undefined) {
  const { faults } = setup.runtime;
  const checkGroups = groupChecker(faults);
  return (operation: Operation): Quotas | undefined => {
    const quotas = readExtension(quotaExtension, operation, faults)?.map((quota, index) => {
      const { window, resetInterval = 0 } = quota;
      const timing = resetInterval ? `${window}/${resetInterval}` : window;
      const budget = `${budgetName('quota', operation, quota)}:${timing}`;
      const label = index === 0 ? 'quota' : `quota-${index + 1}`;
      const operationId = operation.id;
      return { ...quota, operationId, budget, label, period: window, resetInterval, burst: 0 };
    });
    if (!quotas?.length) return undefined;
    if (phase === 'last') checkGroups(operation, quotas);
    for (const [index, { budget, by }] of quotas.entries()) {
      if (quotas.findIndex((other) => other.budget === budget) === index) continue;
      const message = 'x-quota lists two quotas with the same window, "by" and group. Keep one.';
      faults.error('invalid_extension', message, by.where);
    }
    const here = quotas.filter((quota) => phaseOf(quota) === phase);
    if (here.length === 0) return undefined;
    const limits = here.map((terms) => new Limit(terms, setup));
    setup.limits.push(...limits);
    const isCapped = operation.extensions.get(concurrencyExtension.name)?.value;
    const ifCapped = isCapped ? refundIfOverloaded : undefined;
    const refunding = here[0]?.count === 'failures' ? refundUnlessFailed : ifCapped;
    return enforce(operation, limits, setup, refunding, readAhead);
  };
}

function enforce(
  operation: Operation,
  limits: Limit[],
  { runtime, store }: Setup,
  refunding: typeof refundUnlessFailed | undefined,
  readAhead: ReadAhead | undefined,
) {
  const counts = runtime.countsOf(operation);
  let refusedAt = Number.NEGATIVE_INFINITY;

  function decide(exchange: Exchange, next: Next, charges: Charge[], balances: readonly Balance[]) {
    let longestWait = -1;
    const taken: Taken[] | undefined = refunding ? [] : undefined;
    for (let index = 0, answered = 0; index < limits.length; index++) {
      const charge = charges[index] as Charge;
      if (!isLimited(charge)) continue;
      const balance = balances[answered++] as Balance;
      const limit = limits[index] as Limit;
      limit.report(exchange, charge, balance);
      taken?.push({ limit, charge, balance });
      if (!balance.allowed) longestWait = Math.max(longestWait, balance.resetIn, 0);
    }
    if (longestWait < 0) {
      if (!refunding || !taken) return next(exchange);
      return refunding(exchange, next, refundOf(exchange, taken, store));
    }
    if (readAhead) refusedAt = clock.now();
    counts.quotaExceeded++;
    throw problem('quota_exceeded', 'Quota Exceeded', { headers: retryAfter(longestWait) });
  }

  function spend(exchange: Exchange, next: Next, charges: Charge[]) {
    const limited = charges.every(isLimited) ? charges : charges.filter(isLimited);
    if (limited.length === 0) return next(exchange);
    const balances = store.spend(limited, exchange);
    if (!isPromise(balances)) return decide(exchange, next, charges, balances);
    if (readAhead && clock.now() - refusedAt >= PAUSE_AFTER_REFUSAL) readAhead(exchange);
    return balances.then((settled) => decide(exchange, next, charges, settled));
  }

  /** Goes on from the charges that are made already. */
  function gather(exchange: Exchange, next: Next, charges: Charge[]): ReturnType<Next> {
    while (charges.length < limits.length) {
      const charge = (limits[charges.length] as Limit).chargeFor(exchange);
      if (isPromise(charge)) {
        return charge.then((settled) => gather(exchange, next, [...charges, settled]));
      }
      charges.push(charge);
    }
    return spend(exchange, next, charges);
  }

  return { limits, stage: (exchange: Exchange, next: Next) => gather(exchange, next, []), decide };
}
