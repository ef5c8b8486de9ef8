// A tag is a value of a discriminator's property.

import { partsOf, reachableFrom } from './graph.js';
import type { Discriminator, Schema } from './index.js';

/** The branches that a discriminator stands beside. A parent that others extend lists none. */
export function listedBranchesOf({ oneOf, anyOf }: Schema): readonly Schema[] {
  return oneOf ?? anyOf ?? [];
}

/** A union's mapping, and the tags of the unions inside its branches that go by the same property. */
export function branchesByTag(
  owner: Schema,
  { propertyName, mapping }: Discriminator,
): ReadonlyMap<string, Schema> {
  const byTag = new Map(mapping);
  for (const branch of listedBranchesOf(owner)) {
    const inner = reachableFrom(branch, (part) =>
      part === owner ? [] : [...(part.allOf ?? []), ...listedBranchesOf(part)],
    );
    for (const { discriminator, oneOf, anyOf } of inner) {
      if (discriminator?.propertyName !== propertyName || !(oneOf || anyOf)) continue;
      for (const tag of discriminator.mapping.keys()) if (!byTag.has(tag)) byTag.set(tag, branch);
    }
  }
  return byTag;
}

/** The same the other way round. Empty for a schema with no discriminator. */
export function tagsByBranch(owner: Schema): ReadonlyMap<Schema, readonly string[]> {
  const tags = new Map<Schema, string[]>();
  for (const [tag, branch] of owner.discriminator
    ? branchesByTag(owner, owner.discriminator)
    : []) {
    tags.set(branch, [...(tags.get(branch) ?? []), tag]);
  }
  return tags;
}

/** The listed branches that neither are nor wrap one of the `tagged` schemas. They can only be tried. */
export function untaggedBranchesOf(owner: Schema, tagged: Iterable<Schema>): Schema[] {
  const chosen = new Set([...tagged, owner.discriminator?.defaultMapping]);
  return listedBranchesOf(owner).filter(
    (branch) => !partsOf(branch).some((part) => chosen.has(part)),
  );
}

/**
 * For a union with no discriminator, where its branches' parent or a schema applied with it has one:
 * the tags that single out one branch. By trial alone, a Cat would often pass for a Dog as well.
 */
export function inheritedDiscriminator(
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

/** By tag, the schemas that extend the one that `applied` has chosen: a Dog may yet be a Puppy. */
export function descendantsByTag(
  { mapping }: Discriminator,
  applied: readonly Schema[],
): Map<string, Schema> {
  const settled = [...mapping.values()].filter((child) => applied.includes(child));
  const isBelow = (child: Schema) => {
    const ancestors = partsOf(child);
    return !applied.includes(child) && settled.every((one) => ancestors.includes(one));
  };
  return new Map(settled.length > 0 ? [...mapping].filter(([, child]) => isBelow(child)) : []);
}
