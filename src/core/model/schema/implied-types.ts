// Strictly, `properties` without a `type` admits a number too. No author means that, so whatever has
// to guess at a value's type goes by the other keywords. Validation never does.
import { BOUNDS } from '../../json/large-integers.js';
import { partsOf } from './graph.js';
import type { Schema, SchemaType } from './index.js';
import { typesOf } from './types.js';

export function impliesObject(part: Schema): boolean {
  return Boolean(part.properties ?? part.patternProperties ?? part.additionalProperties);
}

/** `contains` does not count: a handler gets a parameter that has only that keyword as text. */
export function impliesArray(part: Schema): boolean {
  return Boolean(part.items ?? part.prefixItems);
}

export function impliesNumber(part: Schema): boolean {
  return part.multipleOf !== undefined || BOUNDS.some((keyword) => part[keyword] !== undefined);
}

const NONE: ReadonlySet<SchemaType> = new Set();
const known = new WeakMap<Schema, ReadonlySet<SchemaType>>();

/**
 * The types that a schema was written for: those that it admits or, where it sets no limit, those
 * that `properties` and `items` imply. Empty if any value will do.
 */
export function intendedTypesOf(schema: Schema): ReadonlySet<SchemaType> {
  let types = known.get(schema);
  if (!types) {
    known.set(schema, NONE);
    types = typesOf(schema);
    if (!types?.size) types = new Set(partsOf(schema).flatMap(typesImpliedBy));
    known.set(schema, types);
  }
  return types;
}

export function describesStructure(schema: Schema): boolean {
  const types = intendedTypesOf(schema);
  return types.has('object') || types.has('array');
}

/** Whether text could stand for such a value only once it has been parsed. */
export function describesOnlyStructure(schema: Schema): boolean {
  return describesStructure(schema) && !intendedTypesOf(schema).has('string');
}

function typesImpliedBy(part: Schema): SchemaType[] {
  const types = [...(part.type ?? [])];
  if (impliesObject(part)) types.push('object');
  // An array must be searched for `writeOnly` values even if only `contains` describes it.
  if (impliesArray(part) || part.contains) types.push('array');
  for (const branches of [part.anyOf, part.oneOf]) {
    const ofBranches = branches?.map(intendedTypesOf) ?? [];
    if (ofBranches.every(({ size }) => size > 0))
      types.push(...ofBranches.flatMap((one) => [...one]));
  }
  return types;
}
