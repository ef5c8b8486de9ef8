import type { Schema } from '../../core/model/schema.js';
import { possiblePartsOf } from '../../core/model/schema-graph.js';
import { maxNameLengthOf } from '../../core/model/schema-lengths.js';
import { declarationsOf } from '../../core/model/schema-members.js';
import type { EffectiveSchema, Members } from './model.js';

/** The parts of a schema and of its branches, and the properties that those branches hide. */
interface Hiders {
  readonly parts: readonly Schema[];
  readonly hiddenNames: ReadonlySet<string>;
  readonly hidesByPattern: boolean;
}

export class MergedMembers implements Members {
  readonly names: ReadonlySet<string>;
  readonly hasPatterns: boolean;
  readonly maxNameLength: number;
  readonly additional: EffectiveSchema | undefined;
  readonly prefix: readonly EffectiveSchema[];
  readonly rest: EffectiveSchema | undefined;
  readonly #named = new Map<string, EffectiveSchema | undefined>();
  #required: readonly string[] | undefined;
  #hiddenByName: Map<string, boolean> | undefined;
  #hiders: Hiders | undefined;

  constructor(private readonly effective: EffectiveSchema) {
    const { parts } = effective;
    const prefixLength = Math.max(0, ...parts.map((part) => part.prefixItems?.length ?? 0));
    this.names = new Set(parts.flatMap((part) => [...(part.properties?.keys() ?? [])]));
    this.hasPatterns = parts.some((part) => part.patternProperties?.size);
    this.maxNameLength = maxNameLengthOf(effective.applied);
    this.additional = this.#merge((part) => part.additionalProperties);
    this.prefix = Array.from(
      { length: prefixLength },
      (_, index) =>
        this.#merge((part) => part.prefixItems?.[index] ?? part.items) as EffectiveSchema,
    );
    this.rest = this.#merge((part) => part.items);
  }

  get required(): readonly string[] {
    this.#required ??= [
      ...new Set(this.effective.parts.flatMap((part) => part.required ?? [])),
    ].filter((name) => !this.hides(name));
    return this.#required;
  }

  property(name: string): EffectiveSchema | undefined {
    const known = this.#named.get(name);
    if (known) return known;
    const isNamed = this.names.has(name);
    if (!isNamed && !this.hasPatterns) return this.additional;
    const found = this.#merge((part) => {
      const declarations = declarationsOf(part, name, this.maxNameLength);
      return declarations.length > 0 ? declarations : part.additionalProperties;
    });
    // The client chooses the other names, so keeping those would have no bound.
    if (isNamed) this.#named.set(name, found);
    return found;
  }

  item(index: number): EffectiveSchema | undefined {
    return index < this.prefix.length ? this.prefix[index] : this.rest;
  }

  /** Each branch of a union asks about each name that it requires, so no answer may scan them all. */
  hides(name: string): boolean {
    this.#hiddenByName ??= new Map();
    const isHidden = this.#hiddenByName.get(name) ?? this.#isHidden(name);
    this.#hiddenByName.set(name, isHidden);
    return isHidden;
  }

  #isHidden(name: string): boolean {
    const { registry, applied, schema } = this.effective;
    const declaredIn = (parts: readonly Schema[]) =>
      parts.flatMap((part) => declarationsOf(part, name));
    if (declaredIn(applied).some((property) => registry.hides(property))) return true;
    this.#hiders ??= hidersAmong(possiblePartsOf(schema), this.effective);
    const { parts, hiddenNames, hidesByPattern } = this.#hiders;
    if (!hidesByPattern && !hiddenNames.has(name)) return false;
    const possible = declaredIn(parts);
    return possible.length > 0 && possible.every((property) => registry.hides(property));
  }

  #merge(pick: (part: Schema) => Schema | Schema[] | undefined): EffectiveSchema | undefined {
    return this.effective.registry.effectiveOfAll(
      this.effective.parts.flatMap((part) => pick(part) ?? []),
    );
  }
}

function hidersAmong(parts: readonly Schema[], { applied, registry }: EffectiveSchema): Hiders {
  const hiddenNames = new Set<string>();
  let hidesByPattern = false;
  for (const part of parts) {
    if (applied.includes(part)) continue;
    for (const [name, property] of part.properties ?? []) {
      if (registry.hides(property)) hiddenNames.add(name);
    }
    for (const property of part.patternProperties?.values() ?? []) {
      hidesByPattern ||= registry.hides(property);
    }
  }
  return { parts, hiddenNames, hidesByPattern };
}
