import type { Faults } from '../../core/settings/faults.js';
import type { SourceLocation } from '../../core/settings/source-location.js';

/** Why an action cannot be carried out. Without `where`, the action as a whole is at fault. */
export class ActionError extends Error {
  constructor(
    message: string,
    readonly where?: SourceLocation,
  ) {
    super(message);
  }
}

/** Reports an `ActionError` as a fault. */
export function attempt<T>(where: SourceLocation, faults: Faults, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ActionError)) throw error;
    return void faults.error('invalid_overlay', error.message, error.where ?? where);
  }
}
