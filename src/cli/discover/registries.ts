import { existsSync, readFileSync } from 'node:fs';
import { isController } from '../../binding/members.js';
import type { Faults } from '../../core/settings/faults.js';
import { type Position, SourceLocation } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';
import { isPlainObject } from '../../core/values.js';
import { shortPath } from '../terminal.js';
import type { Export } from './exports.js';

/** The entries of every object exported under this name, such as `handlers`. */
export function membersOf(found: readonly Export[], registry: string): Export[] {
  return found.flatMap(({ file, name, value: holder }) =>
    name === registry && isPlainObject(holder)
      ? Object.entries(holder).map(([name, value]) => ({ file, name, value, holder }))
      : [],
  );
}

/** The exported functions that could be handlers. Those that name no operation are helpers. */
export function functionsIn(found: readonly Export[]): Export[] {
  return found.filter(({ value }) => typeof value === 'function' && !isController(value));
}

/** Keeps one export a name. Passing the same value on, as an index file does, is no conflict. */
export function byName(
  entries: readonly Export[],
  what: string,
  faults: Faults,
): Map<string, Export> {
  const kept = new Map<string, Export>();
  for (const entry of entries) {
    const first = kept.get(entry.name) ?? entry;
    kept.set(entry.name, first);
    if (first.value === entry.value) continue;
    faults.error(
      'double_binding',
      `the ${what} ${quote(entry.name)} is also exported at ${locationOf(first)}. ` +
        'Remove or rename one of them.',
      locationOf(entry),
    );
  }
  return kept;
}

/** Where the name first stands in its file, which is near enough without parsing the code. */
export function locationOf({ file, name }: Export): SourceLocation {
  const positionOf = (): Position | undefined => {
    // A built server has the code, but not the file.
    if (!existsSync(file)) return undefined;
    const lines = readFileSync(file, 'utf8').split('\n');
    const index = lines.findIndex(
      (line) => line.includes(name) && !/^\s*(import|\/?\*|\/\/)/.test(line),
    );
    const column = lines[index]?.indexOf(name);
    return column === undefined ? undefined : { line: index + 1, column: column + 1 };
  };
  return new SourceLocation({ name: shortPath(file), positionOf });
}
