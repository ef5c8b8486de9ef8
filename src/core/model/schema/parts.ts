// What several schemas that all describe one value say together. They are usually the `partsOf` one
// schema, with those of any branch that has been chosen.
import { isDeepStrictEqual } from 'node:util';
import { rounded } from '../../json/large-integers.js';
import { compilePattern, type Pattern } from '../pattern/index.js';
import { partsOf, possiblePartsOf } from './graph.js';
import type { Schema } from './index.js';
import { isLongerThan, maxNameLengthOf } from './lengths.js';

/** The names in `properties`, in order and once each. */
export function declaredNames(parts: readonly Schema[]): string[] {
  return [...new Set(parts.flatMap((part) => [...(part.properties?.keys() ?? [])]))];
}

export function requiredNames(parts: readonly Schema[]): string[] {
  return [...new Set(parts.flatMap((part) => part.required ?? []))];
}

/** The entries for a name in `properties` alone. */
export function namedDeclarations(parts: readonly Schema[], name: string): Schema[] {
  return parts.flatMap((part) => part.properties?.get(name) ?? []);
}

/**
 * One part's entries for a name, in `properties` and `patternProperties`. No pattern reads a
 * name that is too long. It is taken to match them all, so that a secret under it stays one.
 */
export function declarationsOf(part: Schema, name: string, maxNameLength = Infinity): Schema[] {
  const named = part.properties?.get(name);
  const found = named ? [named] : [];
  if (!part.patternProperties) return found;
  const isTooLong = isLongerThan(name, Math.min(maxNameLength, maxNameLengthOf(partsOf(part))));
  for (const [pattern, matched] of patternsOf(part)) {
    if (isTooLong || pattern.test(name)) found.push(matched);
  }
  return found;
}

/** What one part applies to a property: its declarations, else `additionalProperties`. */
export function appliedToProperty(part: Schema, name: string, maxNameLength?: number): Schema[] {
  const found = declarationsOf(part, name, maxNameLength);
  return found.length === 0 && part.additionalProperties ? [part.additionalProperties] : found;
}

/** What one part applies to an item, by `prefixItems` or `items`. */
export function appliedToItem(part: Schema, index: number): Schema[] {
  const found = part.prefixItems?.[index] ?? part.items;
  return found ? [found] : [];
}

/** Every schema that a property must meet, `unevaluatedProperties` included. */
export function schemasForProperty(parts: readonly Schema[], name: string): Schema[] {
  return orUnevaluated(parts, 'unevaluatedProperties', (part) => appliedToProperty(part, name));
}

/** Every schema that an item must meet, `unevaluatedItems` included. */
export function schemasForItem(parts: readonly Schema[], index: number): Schema[] {
  return orUnevaluated(parts, 'unevaluatedItems', (part) => appliedToItem(part, index));
}

/** The schemas for the properties that are neither named nor matched by a pattern. */
export function schemasForOtherNames(parts: readonly Schema[]): Schema[] {
  return parts.flatMap((part) => part.additionalProperties ?? part.unevaluatedProperties ?? []);
}

/** How many items `prefixItems` describes. */
export function prefixLengthOf(parts: readonly Schema[]): number {
  return parts.reduce((most, part) => Math.max(most, part.prefixItems?.length ?? 0), 0);
}

/** The values that every `const` and `enum` allows. `undefined` if there is no such keyword. */
export function constantsAmong(parts: readonly Schema[]): readonly unknown[] | undefined {
  let common: readonly unknown[] | undefined;
  for (const part of parts) {
    if (part.const !== undefined) common = commonValues(common, [part.const]);
    if (part.enum) common = commonValues(common, part.enum);
  }
  return common;
}

const knownConstants = new WeakMap<Schema, readonly unknown[] | undefined>();

/** The same for a schema's own parts. It is kept, as each refused value may ask for every branch. */
export function constantsOf(schema: Schema): readonly unknown[] | undefined {
  if (!knownConstants.has(schema)) knownConstants.set(schema, constantsAmong(partsOf(schema)));
  return knownConstants.get(schema);
}

type LowerBound = 'minimum' | 'exclusiveMinimum' | `min${'Length' | 'Items' | 'Properties'}`;
type UpperBound = 'maximum' | 'exclusiveMaximum' | `max${'Length' | 'Items' | 'Properties'}`;

/** The strictest value of a lower bound, and at least `floor`. */
export function lowerBoundOf(parts: readonly Schema[], keyword: LowerBound, floor = 0): number {
  return parts.reduce((most, part) => Math.max(most, Number(part[keyword] ?? floor)), floor);
}

/** The strictest value of an upper bound, or infinity. */
export function upperBoundOf(parts: readonly Schema[], keyword: UpperBound): number {
  return parts.reduce((least, part) => Math.min(least, Number(part[keyword] ?? least)), Infinity);
}

/** An `unevaluated*` keyword applies to a member that nothing within its own schema describes. */
function orUnevaluated(
  parts: readonly Schema[],
  keyword: 'unevaluatedProperties' | 'unevaluatedItems',
  appliedBy: (part: Schema) => Schema[],
): Schema[] {
  return parts.flatMap((part) => {
    const unevaluated = part[keyword];
    if (!unevaluated) return appliedBy(part);
    const evaluates = (inner: Schema) =>
      parts.includes(inner) && (appliedBy(inner).length > 0 || (inner !== part && inner[keyword]));
    return possiblePartsOf(part).some(evaluates) ? appliedBy(part) : [unevaluated];
  });
}

function commonValues(earlier: readonly unknown[] | undefined, values: readonly unknown[]) {
  if (!earlier) return values;
  // One large integer may be written as a BigInt here and as a float there.
  const allowed = new Set(values.map(rounded));
  const isAllowed = (value: unknown) =>
    allowed.has(value) ||
    (typeof value === 'object' && [...allowed].some((other) => isDeepStrictEqual(value, other)));
  return earlier.filter((value) => isAllowed(rounded(value)));
}

const compiledPatterns = new WeakMap<Schema, [Pattern, Schema][]>();

function patternsOf(schema: Schema): [Pattern, Schema][] {
  let patterns = compiledPatterns.get(schema);
  if (!patterns) {
    const { patternProperties = [] } = schema;
    patterns = [...patternProperties].map(([text, found]) => [compilePattern(text), found]);
    compiledPatterns.set(schema, patterns);
  }
  return patterns;
}
