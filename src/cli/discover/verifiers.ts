import { Faults } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';
import type { ApiOptions } from '../../options.js';
import type { Export } from './exports.js';
import { byName, locationOf, membersOf } from './registries.js';

type Verifiers = ApiOptions['security'];

/** The entries of each exported `security` object, with those of the config file. */
export function verifiersIn(found: readonly Export[], configured: Verifiers = {}): Verifiers {
  const faults = new Faults();
  const exported = [...byName(membersOf(found, 'security'), 'verifier', faults).values()];
  for (const entry of exported) {
    if (!Object.hasOwn(configured, entry.name) || configured[entry.name] === entry.value) continue;
    const message = `the verifier ${quote(entry.name)} is also in the config file. Remove one of them.`;
    faults.error('double_binding', message, locationOf(entry));
  }
  faults.throwIfAny();
  const entries = exported.map(({ name, value }) => [name, value]);
  return { ...configured, ...Object.fromEntries(entries) };
}
