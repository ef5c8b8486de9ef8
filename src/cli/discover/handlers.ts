import type { ApiDocument } from '../../core/model/operation.js';
import type { Faults } from '../../core/settings/faults.js';
import { nearest } from '../../core/settings/suggest.js';
import type { Export } from './exports.js';
import { byName, functionsIn, membersOf } from './registries.js';

/** The entries of each `handlers` object, and the functions exported under an operation's id. */
export function handlersIn(
  found: readonly Export[],
  document: ApiDocument,
  faults: Faults,
): Map<string, Export> {
  const ids = new Set(document.operations.map(({ id }) => id));
  const named = functionsIn(found).filter(({ name }) => ids.has(name));
  return byName([...membersOf(found, 'handlers'), ...named], 'handler', faults);
}

/**
 * The helpers whose names are nearly that of an operation with no handler. The boot fails anyway,
 * so it is given them, and its message can say "Did you mean".
 */
export function nearMisses(
  found: readonly Export[],
  document: ApiDocument,
  bound: ReadonlySet<string>,
): Export[] {
  const helpers = functionsIn(found).filter(({ name }) => !bound.has(name));
  const names = helpers.map(({ name }) => name);
  return document.operations
    .filter(({ id, extensions }) => !bound.has(id) && !extensions.get('x-stub')?.value)
    .flatMap(({ id }) => helpers[names.indexOf(nearest(id, names) ?? '')] ?? []);
}
