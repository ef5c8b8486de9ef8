import { readExtension } from '../../core/model/extension.js';
import type { Operation } from '../../core/model/operation.js';
import { quote } from '../../core/settings/suggest.js';
import { quotaExtension, rateLimitExtension } from '../extensions.js';
import { requireStoreMethods, type Setup } from '../setup.js';
import { phaseOf } from './phase.js';

/** Reports at boot what would keep an operation's failures from being counted. */
export function checkFailureLimits(operation: Operation, setup: Setup): void {
  const { faults } = setup.runtime;
  const rate = readExtension(rateLimitExtension, operation, faults);
  const quotas = readExtension(quotaExtension, operation, faults) ?? [];
  const limits = rate ? [rate, ...quotas] : quotas;
  const seesEveryLogin = limits.some((limit) => phaseOf(limit) === 'first');
  const isSecured = operation.security.some((requirement) => requirement.length > 0);
  for (const limit of limits) {
    if (limit.count !== 'failures') continue;
    requireStoreMethods(setup, 'count: "failures"', ['refundCharge'], limit.by.where);
    if (!isSecured || seesEveryLogin || phaseOf(limit) !== 'parsed') continue;
    const message = `a limit that names a function runs after authentication, so it does not count the wrong credentials sent to ${quote(operation.id)}. Add one by "ip" for those.`;
    faults.warn('not_enforced', message, limit.by.where);
  }
}
