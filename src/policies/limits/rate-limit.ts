import type { Exchange } from '../../core/http/exchange.js';
import { problem } from '../../core/http/http-error.js';
import type { Next } from '../../core/http/stage.js';
import { readExtension } from '../../core/model/extension.js';
import type { Operation } from '../../core/model/operation.js';
import { isPromise } from '../../core/values.js';
import type { Balance, Charge } from '../../stores/store.js';
import { rateLimitExtension } from '../extensions.js';
import type { Setup } from '../setup.js';
import { budgetName, groupChecker } from './budgets.js';
import { isLimited, Limit, retryAfter } from './limit.js';
import { type Phase, phaseOf } from './phase.js';
import { refundOf, refundUnlessFailed } from './refunds.js';

export type RateLimit = ReturnType<typeof enforce>;

/** Gives an operation's rate limit, if it runs in this phase. */
export function rateLimitAt(setup: Setup, phase: Phase) {
  const { faults } = setup.runtime;
  const checkGroup = groupChecker(faults);
  return (operation: Operation): RateLimit | undefined => {
    const settings = readExtension(rateLimitExtension, operation, faults);
    if (!settings) return undefined;
    const budget = budgetName('rate', operation, settings);
    if (phase === 'first') checkGroup(operation, [{ ...settings, budget }]);
    if (phaseOf(settings) !== phase) return undefined;
    const terms = { ...settings, budget, period: settings.interval, resetInterval: 0 };
    const limit = new Limit({ ...terms, operationId: operation.id, label: 'rate-limit' }, setup);
    setup.limits.push(limit);
    return enforce(operation, limit, settings.count === 'failures', setup);
  };
}

function enforce(operation: Operation, limit: Limit, refunds: boolean, { runtime, store }: Setup) {
  const counts = runtime.countsOf(operation);

  function decide(exchange: Exchange, next: Next, charge: Charge, balance: Balance) {
    limit.report(exchange, charge, balance);
    if (balance.allowed) {
      if (!refunds) return next(exchange);
      return refundUnlessFailed(
        exchange,
        next,
        refundOf(exchange, [{ limit, charge, balance }], store),
      );
    }
    counts.rateLimited++;
    throw problem('rate_limited', 'Too Many Requests', { headers: retryAfter(balance.resetIn) });
  }

  function throttle(exchange: Exchange, next: Next, charge: Charge) {
    if (!isLimited(charge) || charge.cost === 0) return next(exchange);
    const balance =
      charge.allow === 0
        ? { allowed: false, remaining: 0, resetIn: charge.period }
        : store.throttle(charge, exchange);
    return isPromise(balance)
      ? balance.then((settled) => decide(exchange, next, charge, settled))
      : decide(exchange, next, charge, balance);
  }

  function stage(exchange: Exchange, next: Next) {
    const charge = limit.chargeFor(exchange);
    return isPromise(charge)
      ? charge.then((settled) => throttle(exchange, next, settled))
      : throttle(exchange, next, charge);
  }

  return { limit, stage, decide };
}
