import type { Schema } from '../../core/model/schema/index.js';
import { isObject } from '../../core/values.js';
import type { Check, EffectiveSchema } from '../effective/model.js';
import { type InstanceLocation, locationIn } from '../instance-location.js';
import { counted, describeFailure } from '../issues/messages.js';
import { brokenBound, isNumberPattern } from '../numeric-text.js';
import { unevaluated } from './unevaluated.js';

/** The rarer keywords that hold other schemas or names, and the bounds of a number in a string. */
export function checksOf(effective: EffectiveSchema): Check[] {
  const { registry } = effective;
  return effective.parts
    .flatMap((part) => [
      isNumberPattern(part.pattern) && numericText(part),
      part.not && negation(registry.plain.effectiveOf(part.not)),
      part.contains && containment(registry.effectiveOf(part.contains), part),
      part.propertyNames && naming(registry.effectiveOf(part.propertyNames)),
      part.dependentRequired && companions(effective, part.dependentRequired),
      part.unevaluatedProperties && unevaluated(effective, part, 'unevaluatedProperties'),
      part.unevaluatedItems && unevaluated(effective, part, 'unevaluatedItems'),
    ])
    .filter((check) => !!check);
}

function numericText(part: Schema): Check {
  return {
    matches: (value) => typeof value !== 'string' || !brokenBound(part, value),
    collectIssues(collector) {
      const keyword = brokenBound(part, collector.value as string) as string;
      collector.fail(keyword, describeFailure(part, { keyword }));
    },
  };
}

function negation(refused: EffectiveSchema): Check {
  return {
    callees: () => refused.asList,
    matches: (value, at) => !refused.matches(value, at),
    collectIssues: (collector) => collector.fail('not', 'must not match the schema under "not"'),
  };
}

function containment(
  wanted: EffectiveSchema,
  { minContains = 1, maxContains = Infinity }: Schema,
): Check {
  const countIn = (items: unknown[], at: InstanceLocation | undefined) =>
    items.filter((item, index) => wanted.matches(item, locationIn(items, index, at))).length;
  return {
    callees: () => wanted.asList,
    matches(value, at) {
      if (!Array.isArray(value)) return true;
      const count = countIn(value, at);
      return count >= minContains && count <= maxContains;
    },
    collectIssues(collector) {
      const tooFew = countIn(collector.value as unknown[], collector.at) < minContains;
      const [bound, count] = tooFew ? ['least', minContains] : ['most', maxContains];
      collector.fail('contains', `must contain at ${bound} ${counted(count, 'matching item')}`);
    },
  };
}

function naming(allowed: EffectiveSchema): Check {
  return {
    callees: () => allowed.asList,
    matches: (value) =>
      !isObject(value) || Object.keys(value).every((name) => allowed.matches(name)),
    collectIssues(collector) {
      for (const name of Object.keys(collector.value as object)) {
        if (collector.full) return;
        if (!allowed.matches(name))
          collector.failAt(name, 'propertyNames', 'is not an allowed name');
      }
    },
  };
}

function companions(
  effective: EffectiveSchema,
  needs: ReadonlyMap<string, readonly string[]>,
): Check {
  const pairs = [...needs]
    .flatMap(([given, names]) => names.map((needed) => ({ given, needed })))
    .filter(({ needed }) => !effective.members.hides(needed));
  const unmet = (value: object) =>
    pairs.filter(
      ({ given, needed }) => Object.hasOwn(value, given) && !Object.hasOwn(value, needed),
    );
  return {
    matches: (value) => !isObject(value) || unmet(value).length === 0,
    collectIssues(collector) {
      for (const { given, needed } of unmet(collector.value as object)) {
        collector.failAt(needed, 'dependentRequired', `is required when ${given} is present`);
      }
    },
  };
}
