import type { Discriminator, Schema } from '../../core/model/schema.js';
import { partsOf, reachableFrom } from '../../core/model/schema-graph.js';

/**
 * For a union with no discriminator, where its branches' parent or a schema applied with it has one:
 * the tags that single out one branch. By trial alone, a Cat would often pass for a Dog as well.
 */
export function inheritedBy(
  branches: readonly Schema[],
  applied: readonly Schema[],
): Discriminator | undefined {
  const lineages = branches.map(partsOf);
  const parents = lineages.flat().filter((part) => part.discriminator);
  const parent =
    parents.find((part, index) => parents.includes(part, index + 1)) ??
    applied.find((part) => part.discriminator && !part.oneOf && !part.anyOf);
  if (!parent?.discriminator) return undefined;

  const mapping = new Map<string, Schema>();
  for (const [tag, named] of parent.discriminator.mapping) {
    const ancestors = partsOf(named);
    const [branch, rival] =
      [
        branches.filter((one) => one === named),
        branches.filter((_, index) => lineages[index]?.includes(named)),
        branches.filter((one) => ancestors.includes(one)),
      ].find((found) => found.length > 0) ?? [];
    if (branch && !rival && named !== parent) mapping.set(tag, branch);
  }
  for (const branch of branches) {
    const { name } = branch;
    const isTaken = name === undefined || parent.discriminator.mapping.has(name);
    if (!isTaken && ![...mapping.values()].includes(branch)) mapping.set(name, branch);
  }
  const { propertyName } = parent.discriminator;
  return mapping.size > 0 ? { propertyName, mapping } : undefined;
}

/** By tag, the kinds below the one that `applied` has settled on: a Dog may yet be a Puppy. */
export function kindsBelow(
  { mapping }: Discriminator,
  applied: readonly Schema[],
): Map<string, Schema> {
  const settled = [...mapping.values()].filter((kind) => applied.includes(kind));
  const isBelow = (kind: Schema) => {
    const ancestors = partsOf(kind);
    return !applied.includes(kind) && settled.every((one) => ancestors.includes(one));
  };
  return new Map(settled.length > 0 ? [...mapping].filter(([, kind]) => isBelow(kind)) : []);
}

/** A union's mapping, and the tags of the unions inside its branches that go by the same property. */
export function withNestedTags(
  owner: Schema,
  { propertyName, mapping }: Discriminator,
): ReadonlyMap<string, Schema> {
  const tags = new Map(mapping);
  for (const branch of owner.oneOf ?? owner.anyOf ?? []) {
    const inner = reachableFrom(branch, (part) =>
      part === owner ? [] : [...(part.allOf ?? []), ...(part.oneOf ?? part.anyOf ?? [])],
    );
    for (const { discriminator, oneOf, anyOf } of inner) {
      if (discriminator?.propertyName !== propertyName || !(oneOf || anyOf)) continue;
      for (const tag of discriminator.mapping.keys()) if (!tags.has(tag)) tags.set(tag, branch);
    }
  }
  return tags;
}
