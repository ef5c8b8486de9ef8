import { tagsByBranch, untaggedBranchesOf } from '../../core/model/schema/discriminator.js';
import { alternativesOf, partsOf } from '../../core/model/schema/graph.js';
import type { Discriminator, Schema } from '../../core/model/schema/index.js';
import { constantsAmong, namedDeclarations } from '../../core/model/schema/parts.js';
import { admits } from '../../core/model/schema/types.js';
import { hiddenIn, keyOf } from './object-type.js';
import { intersection, literal, objectOf, type TypeNode, UNKNOWN, union } from './type-node.js';
import type { Variant } from './variants.js';

/** What a discriminator chooses between. Each branch gets its tags, so that a `switch` narrows. */
export function taggedUnion(
  owner: Schema,
  { propertyName: name, defaultMapping }: Discriminator,
  variant: Variant,
  write: (branch: Schema) => TypeNode,
): TypeNode {
  const alternatives = [...new Set(alternativesOf(owner))];
  // A parent that nothing extends has no choice to make.
  if (alternatives.every((branch) => branch === owner)) return UNKNOWN;
  const tagsOf = tagsByBranch(owner);
  const untagged = untaggedBranchesOf(owner, tagsOf.keys());

  const branchType = (branch: Schema): TypeNode[] => {
    if (branch === defaultMapping || untagged.includes(branch)) return [write(branch)];
    const tags = tagsOf.get(branch);
    // A listed branch that only wraps a mapped one is never chosen.
    if (!tags) return [];
    if (!needsTag(branch, name, variant)) return [write(branch)];
    const key = keyOf(name, [...partsOf(owner), ...partsOf(branch)], variant);
    // A value without a tag is validated as the parent itself.
    const tag = { name: key, type: union(tags.map(literal)), optional: branch === owner };
    return [intersection([write(branch), objectOf([tag])])];
  };
  return union(alternatives.flatMap(branchType));
}

/** Not if the branch hides the property, holds it to one value itself, or gives it another type. */
function needsTag(branch: Schema, name: string, variant: Variant): boolean {
  if (hiddenIn(branch, variant).has(name)) return false;
  const parts = namedDeclarations(partsOf(branch), name).flatMap(partsOf);
  const isPinned = (constantsAmong(parts)?.length ?? Infinity) <= 1;
  return !isPinned && parts.every((part) => admits(part, 'string'));
}
