import type { QuotaSettings, RateLimitSettings } from '../extensions.js';
import { kindOf } from './client.js';

/** When a limit runs: before authentication, after it, after parsing, or last. */
export type Phase = 'first' | 'authenticated' | 'parsed' | 'last';

/** A limit on failures runs as early as it can, since it sees only those that happen after it. */
export function phaseOf(limit: RateLimitSettings | QuotaSettings): Phase {
  const countsFailures = limit.count === 'failures';
  if ('window' in limit && !countsFailures) return 'last';
  if (countsFailures && namesFunction(limit)) return 'parsed';
  return kindOf(limit.by) === 'principal' || namesFunction(limit) ? 'authenticated' : 'first';
}

export function namesFunction({
  by,
  allow,
  cost,
}: Pick<QuotaSettings, 'by' | 'allow' | 'cost'>): boolean {
  return kindOf(by) === 'value' || typeof allow !== 'number' || typeof cost !== 'number';
}
