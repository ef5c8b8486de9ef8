import type { QuotaSettings, RateLimitSettings } from '../extensions.js';
import { kindOf } from './client.js';

/** Where among the stages a limit stands: before authentication, after it, after parsing, or last. */
export type Placement = 'first' | 'authenticated' | 'parsed' | 'last';

/** A limit on failures stands as early as it can, since it sees only those that happen after it. */
export function placementOf(limit: RateLimitSettings | QuotaSettings): Placement {
  const countsFailures = limit.count === 'failures';
  if ('window' in limit && !countsFailures) return 'last';
  if (countsFailures && namesFunction(limit)) return 'parsed';
  return kindOf(limit.by) === 'principal' || namesFunction(limit) ? 'authenticated' : 'first';
}

export function namesFunction({ by, allow, cost }: Pick<QuotaSettings, 'by' | 'allow' | 'cost'>): boolean {
  return kindOf(by) === 'value' || typeof allow !== 'number' || typeof cost !== 'number';
}
