import type { FaultCode } from '../core/settings/codes.js';
import type { Faults } from '../core/settings/faults.js';
import { type Position, SourceLocation } from '../core/settings/source-location.js';

/** Why a file cannot be used. One with a position is about its content. */
export class FileError extends Error {
  constructor(
    readonly code: FaultCode,
    message: string,
    readonly position?: Position,
  ) {
    super(message);
  }

  report(name: string, faults: Faults, severity: 'error' | 'warn' = 'error'): void {
    faults[severity](
      this.code,
      this.message,
      new SourceLocation({ name, positionOf: () => this.position }),
    );
  }
}
