import {
  descendantsByTag,
  inheritedDiscriminator,
  listedBranchesOf,
} from '../../core/model/schema/discriminator.js';
import { alternativesOf, isSettled } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isObject } from '../../core/values.js';
import { MAX_BRANCHES_COMPILED_AHEAD } from '../effective/callees.js';
import type { Choice, EffectiveSchema } from '../effective/model.js';
import { DiscriminatedUnion, tagOf } from './discriminated-union.js';
import { Union } from './union.js';

export function choicesOf(effective: EffectiveSchema): Choice[] {
  return effective.parts.flatMap((part) => [
    ...(isSettled(part, effective.applied)
      ? narrowings(effective, part)
      : alternatives(effective, part)),
    ...(part.if ? [condition(effective, part, part.if)] : []),
    ...(part.dependentSchemas ? [dependencies(effective, part.dependentSchemas)] : []),
  ]);
}

function alternatives(effective: EffectiveSchema, part: Schema): Choice[] {
  const unions = (['oneOf', 'anyOf'] as const).filter((keyword) => part[keyword]?.length);
  const unionOf = (keyword: 'oneOf' | 'anyOf') =>
    new Union(keyword, part[keyword] ?? [], effective);
  const discriminator =
    part.discriminator ?? inheritedDiscriminator(listedBranchesOf(part), effective.applied);
  if (!discriminator || alternativesOf(part).every((other) => other === part)) {
    return unions.map(unionOf);
  }
  return [new DiscriminatedUnion(effective, part, discriminator), ...unions.slice(1).map(unionOf)];
}

/** What a parent's tag still decides for a schema that extends it. */
function narrowings(effective: EffectiveSchema, { discriminator }: Schema): Choice[] {
  if (!discriminator) return [];
  const descendants = [...descendantsByTag(discriminator, effective.applied)];
  if (descendants.length === 0) return [];
  const byTag = new Map<string | undefined, EffectiveSchema>(
    descendants.map(([tag, child]) => [tag, effective.branch(child)]),
  );
  const select = (value: unknown) =>
    byTag.get(tagOf(value, discriminator.propertyName))?.asList ?? [];
  return [allSelected([...byTag.values()], select)];
}

function condition(effective: EffectiveSchema, { ifTrue, ifFalse }: Schema, test: Schema): Choice {
  const asked = effective.registry.plain.effectiveOf(test);
  const onTrue = ifTrue ? effective.branch(ifTrue).asList : [];
  const onFalse = ifFalse ? effective.branch(ifFalse).asList : [];
  const choice = allSelected([...onTrue, ...onFalse], (value, at) =>
    asked.matches(value, at) ? onTrue : onFalse,
  );
  return { ...choice, callees: () => [asked, ...choice.branches] };
}

function dependencies(effective: EffectiveSchema, schemas: ReadonlyMap<string, Schema>): Choice {
  const names = [...schemas.keys()];
  const branches = [...schemas.values()].map((schema) => effective.branch(schema));
  return allSelected(branches, (value) =>
    isObject(value)
      ? branches.filter((_, index) => Object.hasOwn(value, names[index] as string))
      : [],
  );
}

function allSelected(branches: readonly EffectiveSchema[], select: Choice['select']): Choice {
  return {
    branches,
    select,
    callees: () => (branches.length > MAX_BRANCHES_COMPILED_AHEAD ? [] : branches),
    matches: (value, at) => select(value, at).every((branch) => branch.matches(value, at)),
    collectIssues(collector) {
      for (const branch of select(collector.value, collector.at)) {
        if (!branch.matches(collector.value, collector.at)) collector.collectBranch(branch);
      }
    },
  };
}
