import { existsSync } from 'node:fs';
import { Faults } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';
import { importModule } from '../import-module.js';
import { locateError } from '../locate-error.js';
import { shortPath } from '../terminal.js';
import { UserError } from '../user-error.js';
import { type Export, exportsOf } from './exports.js';
import { findSources } from './sources.js';

/** Loads every source file at these paths, and lists what they export. */
export async function discover(paths: readonly string[]): Promise<Export[]> {
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined) {
    throw new UserError(
      `There is no ${quote(shortPath(missing))} to find controllers in. Check --controllers.`,
    );
  }
  const faults = new Faults();
  const found: Export[] = [];
  for (const file of findSources(paths)) {
    try {
      found.push(...exportsOf(file, await importModule(file)));
    } catch (error) {
      const { message, where } = locateError(error, file);
      faults.error('invalid_controller', `this file cannot be loaded: ${message}`, where);
    }
  }
  faults.throwIfAny();
  return found;
}
