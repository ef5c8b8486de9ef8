import { HiddenProperties } from '../../core/model/schema/hidden-properties.js';
import type { Schema } from '../../core/model/schema/index.js';
import { maxNameLengthOf } from '../../core/model/schema/lengths.js';
import {
  appliedToItem,
  appliedToProperty,
  declaredNames,
  prefixLengthOf,
  requiredNames,
} from '../../core/model/schema/parts.js';
import type { EffectiveSchema, Members } from './model.js';

export class MergedMembers implements Members {
  readonly names: ReadonlySet<string>;
  readonly hasPatterns: boolean;
  readonly maxNameLength: number;
  readonly additional: EffectiveSchema | undefined;
  readonly prefix: readonly EffectiveSchema[];
  readonly rest: EffectiveSchema | undefined;
  readonly #named = new Map<string, EffectiveSchema | undefined>();
  #required: readonly string[] | undefined;
  #hidden: HiddenProperties | undefined;

  constructor(private readonly effective: EffectiveSchema) {
    const { parts } = effective;
    this.names = new Set(declaredNames(parts));
    this.hasPatterns = parts.some((part) => part.patternProperties?.size);
    this.maxNameLength = maxNameLengthOf(effective.applied);
    this.additional = this.#merge((part) => part.additionalProperties);
    this.prefix = Array.from(
      { length: prefixLengthOf(parts) },
      (_, index) => this.#merge((part) => appliedToItem(part, index)) as EffectiveSchema,
    );
    this.rest = this.#merge((part) => part.items);
  }

  get required(): readonly string[] {
    this.#required ??= requiredNames(this.effective.parts).filter((name) => !this.hides(name));
    return this.#required;
  }

  property(name: string): EffectiveSchema | undefined {
    const known = this.#named.get(name);
    if (known) return known;
    const isNamed = this.names.has(name);
    if (!isNamed && !this.hasPatterns) return this.additional;
    const found = this.#merge((part) => appliedToProperty(part, name, this.maxNameLength));
    // The client chooses the other names, so keeping those would have no bound.
    if (isNamed) this.#named.set(name, found);
    return found;
  }

  item(index: number): EffectiveSchema | undefined {
    return index < this.prefix.length ? this.prefix[index] : this.rest;
  }

  hides(name: string): boolean {
    const { schema, registry, applied } = this.effective;
    this.#hidden ??= new HiddenProperties(schema, (property) => registry.hides(property), applied);
    return this.#hidden.has(name);
  }

  #merge(pick: (part: Schema) => Schema | Schema[] | undefined): EffectiveSchema | undefined {
    return this.effective.registry.effectiveOfAll(
      this.effective.parts.flatMap((part) => pick(part) ?? []),
    );
  }
}
