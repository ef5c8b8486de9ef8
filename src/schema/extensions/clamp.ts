import { BOUNDS, type Bound, boundForNumbers } from '../../core/json/large-integers.js';
import { partsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { admits } from '../../core/model/schema/types.js';

/** A transform that raises a number to its schema's minimum, lowers it to its maximum, or both. */
export function clamping({ raises, lowers }: { raises: boolean; lowers: boolean }) {
  return (value: unknown, schema: Schema): unknown => {
    if (typeof value !== 'number' && typeof value !== 'bigint') return value;
    // A nullable number is often written as `anyOf`, with the bounds in its one numeric branch.
    const numericBranches = partsOf(schema)
      .map((part) => (part.anyOf ?? part.oneOf ?? []).filter((branch) => admits(branch, 'integer')))
      .flatMap((branches) => (branches.length === 1 ? branches : []));
    const isWhole = !admits(schema, 'number');
    let result = value;
    for (const part of [schema, ...numericBranches].flatMap(partsOf)) {
      for (const keyword of BOUNDS) {
        const limit = limitOf(keyword, part[keyword], isWhole, typeof value === 'bigint');
        if (limit === undefined) continue;
        if (isLower(keyword) ? raises && result < limit : lowers && result > limit) result = limit;
      }
    }
    return result;
  };
}

function isLower(keyword: Bound): boolean {
  return keyword === 'minimum' || keyword === 'exclusiveMinimum';
}

/** The last value that a bound lets pass, if there is one. Only a BigInt is moved to a BigInt. */
function limitOf(keyword: Bound, bound: Schema[Bound], isWhole: boolean, isBig: boolean) {
  const isExclusive = keyword.startsWith('exclusive');
  if (bound === undefined || (isExclusive && !isWhole)) return undefined;
  const inward = isLower(keyword) ? 1 : -1;
  if (typeof bound === 'bigint') {
    const limit = isExclusive ? bound + BigInt(inward) : bound;
    return isBig ? limit : boundForNumbers(isLower(keyword) ? 'minimum' : 'maximum', limit);
  }
  if (!isWhole) return bound;
  const whole = isLower(keyword) === isExclusive ? Math.floor(bound) : Math.ceil(bound);
  return isExclusive ? whole + inward : whole;
}
