import type { Operation } from '../../core/model/operation.js';
import type { Faults } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';
import { keyPart } from '../../stores/keys.js';
import type { Named } from '../extensions.js';
import { normalBy } from './client.js';

interface Counted {
  readonly group: string | undefined;
  readonly by: Named;
  readonly count: 'all' | 'failures';
}

/**
 * The name that a limit is counted under. Live counts outlast a release, so it must not change,
 * and it leaves out `allow` and the position in a list, which users do change.
 */
export function budgetName(kind: 'rate' | 'quota', operation: Operation, limit: Counted): string {
  const owner = limit.group === undefined ? `op=${operation.id}` : `group=${limit.group}`;
  const name = `${kind}:${keyPart(owner)}:${keyPart(normalBy(limit.by))}`;
  return limit.count === 'failures' ? `${name}:failures` : name;
}

/** Makes a check that warns when operations name one group and yet would not share a count. */
export function groupChecker(faults: Faults) {
  const groups = new Map<string, { operation: Operation; budgets: Set<string> }>();
  return (operation: Operation, limits: readonly (Counted & { budget: string })[]): void => {
    for (const { group, by } of limits) {
      if (group === undefined) continue;
      const budgets = limits.filter((limit) => limit.group === group).map(({ budget }) => budget);
      const first = groups.get(group);
      if (!first) groups.set(group, { operation, budgets: new Set(budgets) });
      if (!first || budgets.some((budget) => first.budgets.has(budget))) continue;
      faults.warn(
        'invalid_extension',
        `group ${quote(group)} is counted in another way by ${quote(first.operation.id)}, so the ` +
          'two share no budget. Give both the same "by" and "count", and for a quota the same "window".',
        by.where,
      );
    }
  };
}
