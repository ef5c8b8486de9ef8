import { readExtension } from '../core/model/extension.js';
import type { Operation } from '../core/model/operation.js';
import type { ModeOf, ValidationMode } from '../core/model/validation-mode.js';
import type { Faults } from '../core/settings/faults.js';
import { xValidation } from './x-validation.js';

const UNKNOWN_QUERY = ['x-eov-allow-unknown-query-parameters', 'x-allow-unknown-query-parameters'];

/** Applies express-openapi-validator's switch for unknown query parameters, or else `allows`. */
export function withUnknownQuery(
  base: ValidationMode,
  { extensions }: Operation,
  allows?: boolean,
): ValidationMode {
  const own = UNKNOWN_QUERY.map((name) => extensions.get(name)?.value);
  const isAllowed = own.find((value) => typeof value === 'boolean') ?? allows;
  if (isAllowed === undefined || isAllowed === (base.unknownQuery !== 'reject')) return base;
  return { ...base, unknownQuery: isAllowed ? 'keep' : 'reject' };
}

/** Lays each operation's `x-validation` over the mode that it would have without one. */
export function createModes(faults: Faults, baseOf: ModeOf): ModeOf {
  const modes = new Map<Operation, ValidationMode>();
  return (operation) => {
    let mode = modes.get(operation);
    if (!mode) {
      const own = readOverrides(operation, faults);
      const overrides = own && Object.entries(own).filter(([, value]) => value !== undefined);
      mode = overrides
        ? { ...baseOf(operation), ...Object.fromEntries(overrides) }
        : baseOf(operation);
      modes.set(operation, mode);
    }
    return mode;
  };
}

function readOverrides(operation: Operation, faults: Faults) {
  const declared = operation.extensions.get(xValidation.name);
  if (!declared || !Array.isArray(declared.value)) {
    return readExtension(xValidation, operation, faults);
  }
  // Some public documents use the name for notes of their own.
  const message = 'x-validation is a list, so it is taken for that of another tool, and ignored.';
  faults.warn('document_flaw', message, declared.where);
  return undefined;
}
