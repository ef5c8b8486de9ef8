import type { Stage, StageBuilder } from '../../core/http/stage.js';
import type { Charge, SafeStore } from '../../stores/store.js';
import type { Setup } from '../setup.js';
import { namesFunction, type Phase } from './phase.js';
import { type Quotas, quotasAt, type ReadAhead } from './quota.js';
import { type RateLimit, rateLimitAt } from './rate-limit.js';

/** An operation's rate limit and then its quotas, as far as they run in this phase. */
export function limitsStage(setup: Setup, phase: Phase, readAhead?: ReadAhead): StageBuilder {
  const rateLimitOf = rateLimitAt(setup, phase);
  const quotasOf = quotasAt(setup, phase, readAhead);
  return (operation) => {
    const [rate, quotas] = [rateLimitOf(operation), quotasOf(operation)];
    if (!rate || !quotas) return (rate ?? quotas)?.stage;
    // A quota's function must not be called for a request that the rate limit refuses.
    const hasFunction = [rate.limit, ...quotas.limits].some(({ terms }) => namesFunction(terms));
    if (setup.store.isPipelined && !hasFunction && rate.limit.terms.cost !== 0) {
      return inOneCall(rate, quotas, setup.store);
    }
    return (exchange, next) => rate.stage(exchange, (same) => quotas.stage(same, next));
  };
}

/** For limits that name no function, whose charges are known at once. */
function inOneCall(rate: RateLimit, quotas: Quotas, store: SafeStore): Stage {
  return async (exchange, next) => {
    const charge = rate.limit.chargeFor(exchange) as Charge;
    const charges = quotas.limits.map((limit) => limit.chargeFor(exchange) as Charge);
    const [balance, ...balances] = await store.throttleAndSpend(charge, charges, exchange);
    const toQuotas = () => quotas.decide(exchange, next, charges, balances);
    return rate.decide(exchange, toQuotas, charge, balance);
  };
}
