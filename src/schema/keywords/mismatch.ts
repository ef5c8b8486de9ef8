import type { Schema } from '../../core/model/schema/index.js';
import { isLongerThan } from '../../core/model/schema/lengths.js';
import { typeOfValue } from '../../core/model/schema/types.js';
import { isObject, type JsonObject } from '../../core/values.js';
import type { EffectiveSchema } from '../effective/model.js';

/** How far into a value it looks. A tag seldom stands deeper. */
const MAX_DEPTH = 3;
/** A longer `enum` is left to the compiled function, which has it as a set. */
const MAX_SCANNED_CONSTANTS = 64;

/**
 * Whether a look at types, constants, bounds and names shows that a value cannot match. It compiles
 * nothing and runs no pattern. False only means that the compiled function must decide.
 */
export function surelyMismatches(
  effective: EffectiveSchema,
  value: unknown,
  depth = MAX_DEPTH,
): boolean {
  if (value === undefined || typeof value === 'bigint') return false;
  for (const part of effective.parts) if (refuses(part, value)) return true;
  if (depth === 0) return false;
  if (isObject(value) && hasWrongProperty(effective, value, depth - 1)) return true;
  if (Array.isArray(value)) {
    const first = effective.members.item(0);
    if (first && surelyMismatches(first, value[0], depth - 1)) return true;
  }
  return effective.choices.some((choice) => choice.surelyMismatches?.(value, depth - 1));
}

/** Whether `surelyMismatches` is likely to tell a branch from its siblings: by a constant, or a name. */
export function isDistinctive({ parts, members }: EffectiveSchema): boolean {
  if (members.required.length > 0 || parts.some(hasConstants)) return true;
  return [...members.names].some((name) => members.property(name)?.parts.some(hasConstants));
}

function hasConstants(part: Schema): boolean {
  return part.const !== undefined || (part.enum?.length ?? Infinity) <= MAX_SCANNED_CONSTANTS;
}

function hasWrongProperty(
  { members, registry }: EffectiveSchema,
  object: JsonObject,
  depth: number,
): boolean {
  for (const name of members.required) if (!(name in object)) return true;
  for (const name of members.names) {
    if (!Object.hasOwn(object, name)) continue;
    const property = members.property(name) as EffectiveSchema;
    if (!property.hidden && surelyMismatches(property, object[name], depth)) return true;
  }
  const { additional } = members;
  if (!additional?.never || members.hasPatterns) return false;
  if (additional.hidden && registry.direction === 'reply') return false;
  return Object.keys(object).some((name) => !members.names.has(name));
}

function refuses(part: Schema, value: unknown): boolean {
  if (part.never) return true;
  if (part.type) {
    const type = typeOfValue(value);
    if (!part.type.includes(type) && !(type === 'integer' && part.type.includes('number')))
      return true;
  }
  if (typeof value === 'object' && value !== null) return false;
  if (part.const !== undefined && !mayEqual(part.const, value)) return true;
  if (part.enum && part.enum.length <= MAX_SCANNED_CONSTANTS) {
    if (!part.enum.some((allowed) => mayEqual(allowed, value))) return true;
  }
  if (typeof value === 'string') return isLongerThan(value, part.maxLength ?? Infinity);
  if (typeof value !== 'number') return false;
  const { minimum, maximum } = part;
  return (
    (typeof minimum === 'number' && value < minimum) ||
    (typeof maximum === 'number' && value > maximum)
  );
}

/** A large integer may be sent as the number nearest to it. */
function mayEqual(allowed: unknown, scalar: unknown): boolean {
  return allowed === scalar || typeof allowed === 'bigint';
}
