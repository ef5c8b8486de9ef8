import { isSettled, partsOf } from './graph.js';
import type { Schema } from './index.js';
import { admits } from './types.js';

const known = new WeakMap<Schema, number>();

/** The `maxLength` that a schema sets in effect: by a part, or by every branch that takes text. */
export function maxLengthOf(schema: Schema): number {
  let most = known.get(schema);
  if (most !== undefined) return most;
  // A branch that leads back here adds no limit of its own.
  known.set(schema, Infinity);
  const parts = partsOf(schema);
  most = Infinity;
  for (const part of parts) {
    most = Math.min(most, part.maxLength ?? Infinity);
    if (!isSettled(part, parts)) most = Math.min(most, ofUnion(part.anyOf), ofUnion(part.oneOf));
  }
  known.set(schema, most);
  return most;
}

/** The same for the names of an object's properties. */
export function maxNameLengthOf(parts: readonly Schema[]): number {
  let most = Infinity;
  for (const { propertyNames } of parts) {
    if (propertyNames) most = Math.min(most, maxLengthOf(propertyNames));
  }
  return most;
}

/** By code points. The UTF-16 length nearly always decides, and then none is counted. */
export function isLongerThan(text: string, most: number): boolean {
  if (text.length <= most || text.length > 2 * most) return text.length > most;
  let count = 0;
  for (const _codePoint of text) count++;
  return count > most;
}

function ofUnion(branches: readonly Schema[] = []): number {
  const lengths = branches.filter((branch) => admits(branch, 'string')).map(maxLengthOf);
  return lengths.length > 0 ? lengths.reduce((a, b) => Math.max(a, b)) : Infinity;
}
