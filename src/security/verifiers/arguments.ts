import { BootError, Faults } from '../../core/settings/faults.js';
import type { SettingType } from '../../core/settings/read.js';
import { OPTIONS } from '../../core/settings/source-location.js';

/** Checks what a built-in verifier was given. A mistake stops the boot, as any other does. */
export function readArgument<T>(verifier: string, type: SettingType<T>, value: unknown): T {
  const faults = new Faults();
  const where = OPTIONS.at('security');
  const result = type.read(value, { faults, code: 'invalid_option', where, name: verifier });
  faults.throwIfAny();
  return result;
}

/** For a mistake in what holds secrets, which `readArgument` would quote. */
export function refuseArgument(message: string): never {
  const where = { file: 'options', pointer: '/security' };
  throw new BootError([{ severity: 'error', code: 'invalid_option', message, ...where }]);
}
