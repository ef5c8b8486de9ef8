import { partsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { constantsAmong, declarationsOf, declaredNames } from '../../core/model/schema/parts.js';
import { isObject, isStructure } from '../../core/values.js';
import type { EffectiveSchema } from '../effective/model.js';

/** How many branches are read to choose the tag. */
const SAMPLE_SIZE = 16;

/**
 * Finds a union's branches by the property, or the value itself, that they hold to constants: an
 * implied discriminator. It reads the schemas as declared, so a branch that no value names is
 * never merged or compiled.
 */
export class TagIndex {
  /** `undefined` if the value itself is the tag. */
  readonly #property: string | undefined;
  readonly #byTag = new Map<unknown, number[]>();
  readonly #untagged: number[] = [];

  constructor(
    private readonly owner: EffectiveSchema,
    branches: readonly Schema[],
  ) {
    const stride = Math.ceil(branches.length / SAMPLE_SIZE);
    this.#property = this.#mostTelling(branches.filter((_, position) => position % stride === 0));
    branches.forEach((branch, position) => {
      const tags = this.#tagsOf(branch, this.#property);
      if (!tags) this.#untagged.push(position);
      for (const tag of tags ?? []) {
        const positions = this.#byTag.get(tag);
        if (!positions) this.#byTag.set(tag, [position]);
        else if (positions.at(-1) !== position) positions.push(position);
      }
    });
  }

  /** The positions of the branches that no tag names. */
  get untagged(): readonly number[] {
    return this.#untagged;
  }

  /** The positions, in order, of the branches that a value may match. `undefined` if it has no tag. */
  positionsFor(value: unknown): readonly number[] | undefined {
    const property = this.#property;
    let tag = value;
    if (property !== undefined) {
      tag = isObject(value) && Object.hasOwn(value, property) ? value[property] : undefined;
    }
    if (tag === undefined || typeof tag === 'bigint') return undefined;
    const named = this.#byTag.get(tag);
    if (!named || this.#untagged.length === 0) return named ?? this.#untagged;
    return [...named, ...this.#untagged].sort((a, b) => a - b);
  }

  #mostTelling(sample: readonly Schema[]): string | undefined {
    const names = declaredNames(sample.flatMap(partsOf));
    let best = { name: undefined as string | undefined, count: 0 };
    for (const name of [undefined, ...names]) {
      const count = new Set(sample.flatMap((branch) => this.#tagsOf(branch, name)?.[0] ?? [])).size;
      if (count > best.count) best = { name, count };
    }
    return best.name;
  }

  #tagsOf(branch: Schema, name: string | undefined): readonly unknown[] | undefined {
    const { applied, registry } = this.owner;
    // A branch is not held again to what it shares with the union's owner.
    const parts = partsOf(branch).filter((part) => !applied.includes(part));
    if (name === undefined) return scalarsOf(parts);
    let tags: readonly unknown[] | undefined;
    for (const part of parts) {
      const declared = part.properties?.get(name);
      tags ??= declared && scalarsOf(partsOf(declared));
    }
    if (!tags || registry.direction !== 'reply') return tags;
    // In a reply, a `writeOnly` property is not validated.
    const hides = (part: Schema) =>
      [...declarationsOf(part, name), part.additionalProperties].some(
        (property) => property && registry.hides(property),
      );
    return parts.some(hides) ? undefined : tags;
  }
}

/** What `const` or `enum` allows, if a map can find each of those by identity. */
function scalarsOf(parts: readonly Schema[]): readonly unknown[] | undefined {
  const constants = constantsAmong(parts);
  return constants?.some((one) => isStructure(one) || typeof one === 'bigint')
    ? undefined
    : constants;
}
