import type { Schema } from '../../core/model/schema.js';
import type { Key } from '../../core/settings/source-location.js';
import { isObject } from '../../core/values.js';
import { type Spot, spotIn } from '../ajv/spot.js';
import type { Check, View } from './model.js';

type Keyword = 'unevaluatedProperties' | 'unevaluatedItems';

/** Judges the members that nothing else in `owner`, or in the branches it takes, has looked at. */
export function unevaluated({ dialect }: View, owner: Schema, keyword: Keyword): Check {
  const rest = dialect.viewOf(owner[keyword] as Schema);

  function leftOver(value: unknown, spot: Spot | undefined): Key[] {
    const ofItems = keyword === 'unevaluatedItems';
    if (ofItems ? !Array.isArray(value) : !isObject(value)) return [];
    const views = evaluators(dialect.viewOf(owner), value, spot);
    const parts = views.flatMap((view) => view.parts);
    if (parts.some((part) => part !== owner && part[keyword])) return [];
    if (!Array.isArray(value)) {
      const names = Object.keys(value as object);
      return names.filter((name) => !views.some(({ members }) => members.property(name)));
    }
    const sought = parts.flatMap(({ contains }) => (contains ? dialect.viewOf(contains) : []));
    return [...value.keys()].filter(
      (index) =>
        !views.some(({ members }) => members.item(index)) &&
        !sought.some((view) => view.matches(value[index], spotIn(value, index, spot))),
    );
  }

  return {
    matches(value, spot) {
      const holder = value as Record<Key, unknown>;
      return leftOver(value, spot).every((key) =>
        rest.matches(holder[key], spotIn(holder, key, spot)),
      );
    },
    explain(report) {
      for (const key of leftOver(report.value, report.spot))
        report.explainMember(key, rest, keyword);
    },
  };
}

/** The view, the branches that the value takes, and each `if` that it passes. */
function evaluators(start: View, value: unknown, spot: Spot | undefined): View[] {
  const found = new Set([start]);
  for (const { choices, parts, dialect } of found) {
    for (const branch of choices.flatMap((choice) => choice.select(value, spot))) found.add(branch);
    for (const part of parts) {
      const asked = part.if && dialect.plain.viewOf(part.if);
      if (asked?.matches(value, spot)) found.add(asked);
    }
  }
  return [...found];
}
