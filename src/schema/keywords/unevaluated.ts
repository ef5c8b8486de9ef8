import type { Schema } from '../../core/model/schema/index.js';
import type { Key } from '../../core/settings/source-location.js';
import { isObject } from '../../core/values.js';
import type { Check, EffectiveSchema } from '../effective/model.js';
import { type InstanceLocation, locationIn } from '../instance-location.js';

type Keyword = 'unevaluatedProperties' | 'unevaluatedItems';

/** Validates the members that nothing else in `owner`, or in the branches it takes, has looked at. */
export function unevaluated({ registry }: EffectiveSchema, owner: Schema, keyword: Keyword): Check {
  const rest = registry.effectiveOf(owner[keyword] as Schema);

  function leftOver(value: unknown, at: InstanceLocation | undefined): Key[] {
    const ofItems = keyword === 'unevaluatedItems';
    if (ofItems ? !Array.isArray(value) : !isObject(value)) return [];
    const schemas = evaluators(registry.effectiveOf(owner), value, at);
    const parts = schemas.flatMap((effective) => effective.parts);
    if (parts.some((part) => part !== owner && part[keyword])) return [];
    if (!Array.isArray(value)) {
      const names = Object.keys(value as object);
      return names.filter((name) => !schemas.some(({ members }) => members.property(name)));
    }
    const sought = parts.flatMap(({ contains }) =>
      contains ? registry.effectiveOf(contains) : [],
    );
    return [...value.keys()].filter(
      (index) =>
        !schemas.some(({ members }) => members.item(index)) &&
        !sought.some((effective) => effective.matches(value[index], locationIn(value, index, at))),
    );
  }

  return {
    matches(value, at) {
      const holder = value as Record<Key, unknown>;
      return leftOver(value, at).every((key) =>
        rest.matches(holder[key], locationIn(holder, key, at)),
      );
    },
    collectIssues(collector) {
      for (const key of leftOver(collector.value, collector.at))
        collector.collectMember(key, rest, keyword);
    },
  };
}

/** The schema, the branches that the value takes, and each `if` that it passes. */
function evaluators(
  start: EffectiveSchema,
  value: unknown,
  at: InstanceLocation | undefined,
): EffectiveSchema[] {
  const found = new Set([start]);
  for (const { choices, parts, registry } of found) {
    for (const branch of choices.flatMap((choice) => choice.select(value, at))) found.add(branch);
    for (const part of parts) {
      const asked = part.if && registry.plain.effectiveOf(part.if);
      if (asked?.matches(value, at)) found.add(asked);
    }
  }
  return [...found];
}
