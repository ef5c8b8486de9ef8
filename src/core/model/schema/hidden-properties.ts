import { partsOf, possiblePartsOf } from './graph.js';
import type { Schema } from './index.js';
import { declarationsOf } from './parts.js';

/** The possible parts, and the properties that the branches among them hide. */
interface Branches {
  readonly parts: readonly Schema[];
  readonly hiddenNames: ReadonlySet<string>;
  readonly hidesByPattern: boolean;
}

/**
 * The properties of an object that are not sent in one direction, and so are not required there:
 * those that a part hides, or that every branch which declares them does.
 */
export class HiddenProperties {
  readonly #known = new Map<string, boolean>();
  #branches: Branches | undefined;

  constructor(
    private readonly schema: Schema,
    /** `isReadOnly` for a request, and `isWriteOnly` for a reply. */
    private readonly hides: (property: Schema) => boolean,
    /** For a branch, these include the parts of the schemas around it. */
    private readonly parts: readonly Schema[] = partsOf(schema),
  ) {}

  /** Each branch of a union asks about each name that it requires, so no answer may scan them all. */
  has(name: string): boolean {
    const isHidden = this.#known.get(name) ?? this.#isHidden(name);
    this.#known.set(name, isHidden);
    return isHidden;
  }

  #isHidden(name: string): boolean {
    const declaredIn = (parts: readonly Schema[]) =>
      parts.flatMap((part) => declarationsOf(part, name));
    if (declaredIn(this.parts).some(this.hides)) return true;
    this.#branches ??= this.#readBranches();
    const { parts, hiddenNames, hidesByPattern } = this.#branches;
    if (!hidesByPattern && !hiddenNames.has(name)) return false;
    const possible = declaredIn(parts);
    return possible.length > 0 && possible.every(this.hides);
  }

  #readBranches(): Branches {
    const parts = possiblePartsOf(this.schema);
    const hiddenNames = new Set<string>();
    let hidesByPattern = false;
    for (const part of parts) {
      if (this.parts.includes(part)) continue;
      for (const [name, property] of part.properties ?? []) {
        if (this.hides(property)) hiddenNames.add(name);
      }
      for (const property of part.patternProperties?.values() ?? []) {
        hidesByPattern ||= this.hides(property);
      }
    }
    return { parts, hiddenNames, hidesByPattern };
  }
}
