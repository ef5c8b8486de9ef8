import { alternativesOf, partsOf, reachableFrom } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { namedDeclarations } from '../../core/model/schema/parts.js';
import { type JsonTypes, typesOf } from '../../core/model/schema/types.js';
import { hiddenIn, keyOf, namesIn } from './object-type.js';
import type { Variant } from './variants.js';

export function parserOf(schema: Schema): unknown {
  return partsOf(schema)
    .map((part) => part.extensions?.get('x-parse')?.value)
    .find((name) => typeof name === 'string');
}

/** Whether one schema takes in the other as a part or a branch, at any remove. */
export function leadsTo(schema: Schema, target: Schema): boolean {
  const members = (part: Schema) => [...(part.allOf ?? []), ...alternativesOf(part)];
  return reachableFrom(schema, members).includes(target);
}

/** Whether the other parts hide, rename or convert a property of `base`, which no intersection can do. */
export function isAltered(
  base: Schema,
  whole: Schema,
  all: readonly Schema[],
  variant: Variant,
): boolean {
  const parts = partsOf(base);
  const namesProperties = (part: Schema) =>
    part.properties ?? part.patternProperties ?? part.required;
  if (all.every((part) => parts.includes(part) || !namesProperties(part))) return false;
  const [hiddenInBase, hiddenInWhole] = [hiddenIn(base, variant), hiddenIn(whole, variant, all)];
  const converts = (property: Schema) =>
    parserOf(property) ||
    (variant.inside?.files && (property.items ?? property).format === 'binary');
  const isConverted = (name: string, among: readonly Schema[]) =>
    variant.isRequest && namedDeclarations(among, name).some(converts);
  return namesIn(parts).some(
    (name) =>
      (hiddenInWhole.has(name) || isConverted(name, all)) !==
        (hiddenInBase.has(name) || isConverted(name, parts)) ||
      keyOf(name, all, variant) !== keyOf(name, parts, variant),
  );
}

/** Whether a schema admits no other types than these. One that sets no limit passes for an object. */
export function isWithin(schema: Schema, jsonTypes: JsonTypes): boolean {
  if (!jsonTypes) return true;
  const own = typesOf(schema);
  return own ? [...own].every((type) => jsonTypes.has(type)) : jsonTypes.has('object');
}
