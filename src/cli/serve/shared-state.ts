import { keptPerProcess } from '../../policies/summary.js';
import type { Booted } from '../boot.js';

const VERBS = { 'x-rate-limit': 'count', 'x-quota': 'count', 'x-idempotency': 'enforce' };
const REMEDY = 'Give them a shared store with --store redis://…, or serve from one process.';

/** Refuses limits and idempotency keys that each of several workers would keep alone. */
export function requireSharedState({ runtime, settings }: Booted): void {
  const { document, faults, logger } = runtime;
  const { limited, cached } = keptPerProcess(document, settings);
  for (const { extensions } of limited) {
    for (const [name, verb] of Object.entries(VERBS)) {
      const limit = extensions.get(name);
      if (!limit?.value) continue;
      faults.error(
        'invalid_option',
        `the workers would each ${verb} this ${name} alone. ${REMEDY}`,
        limit.where,
      );
    }
  }
  faults.throwIfAny();
  if (cached.length > 0) {
    logger.warn(`The workers each have a cache, which the others' writes do not clear. ${REMEDY}`);
  }
}
