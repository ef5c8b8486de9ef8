import type { Faults } from '../../core/settings/faults.js';
import type { SourceLocation } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';

/** Words a warning about one name, such as a media type, or about a list of them. */
export type Wording = (names: string) => string;

/** Of one kind. The names after these share a warning. */
const MAX_WARNINGS = 3;
const MAX_LISTED_NAMES = 10;

/** Gathers what is not enforced, so that each thing is said once however often it is declared. */
export class Notices {
  readonly #found = new Map<Wording, Map<string, Map<string, SourceLocation>>>();

  add(wording: Wording, name: string, where: SourceLocation): void {
    const byName = this.#found.get(wording) ?? new Map<string, Map<string, SourceLocation>>();
    const locations = byName.get(name) ?? new Map<string, SourceLocation>();
    locations.set(`${where.source.name}#${where.pointer}`, where);
    this.#found.set(wording, byName.set(name, locations));
  }

  /** Each warning stands at the first of its places. */
  report(faults: Faults): void {
    for (const [wording, byName] of this.#found) {
      const names = [...byName.keys()];
      const groups = names.slice(0, MAX_WARNINGS).map((name) => [name]);
      if (names.length > MAX_WARNINGS) groups.push(names.slice(MAX_WARNINGS));
      for (const group of groups) {
        const locations = group.flatMap((name) => [...(byName.get(name)?.values() ?? [])]);
        const more =
          locations.length > 1 ? ` This is the first of ${locations.length} places.` : '';
        faults.warn('not_enforced', wording(listOf(group)) + more, locations[0] as SourceLocation);
      }
    }
  }
}

function listOf(names: readonly string[]): string {
  const unlisted = names.length - MAX_LISTED_NAMES;
  const listed = names.slice(0, MAX_LISTED_NAMES).map(quote).join(', ');
  return unlisted > 0 ? `${listed} and ${unlisted} more` : listed;
}
