import { BOUNDS } from '../../core/json/large-integers.js';
import type { Schema } from '../../core/model/schema/index.js';
import { lowerBoundOf, upperBoundOf } from '../../core/model/schema/parts.js';

const TRIES = 30;

/** Numbers within the bounds, nearest to zero first. Each `variant` starts at another. */
export function* numbers(parts: readonly Schema[], isWhole: boolean, variant: number) {
  const above = lowerBoundOf(parts, 'exclusiveMinimum', Number.NEGATIVE_INFINITY);
  const below = upperBoundOf(parts, 'exclusiveMaximum');
  const low = lowerBoundOf(parts, 'minimum', above);
  const high = Math.min(upperBoundOf(parts, 'maximum'), below);
  const divisors = parts.flatMap((part) => part.multipleOf ?? []).map(Number);
  const step = divisors.length > 0 ? Math.max(...divisors) : 1;
  const direction = high <= 0 ? -1 : 1;
  const start = direction > 0 ? Math.ceil(Math.max(low, 0) / step) : Math.floor(high / step);
  if (Math.abs(start * step) > Number.MAX_SAFE_INTEGER) yield* besideLargeBounds(parts, variant);
  let toSkip = variant;
  for (let count = 0; count < TRIES + variant; count++) {
    const product = (start + direction * count) * step;
    // 3 × 0.1 is not quite 0.3.
    const value = (Number.isInteger(product) ? product : Number(product.toPrecision(15))) || 0;
    if (value < low || value > high) break;
    if (value === above || value === below || (isWhole && !Number.isInteger(value))) continue;
    if (toSkip-- <= 0) yield value;
  }
  const between = low + (high - low) / (variant + 2);
  if (Number.isFinite(between)) yield isWhole ? Math.ceil(between) : between;
}

/** Out here, numbers are too far apart to be sure of one within the bounds. */
function* besideLargeBounds(parts: readonly Schema[], variant: number) {
  for (const bound of parts.flatMap((part) => BOUNDS.flatMap((keyword) => part[keyword] ?? []))) {
    if (typeof bound !== 'bigint') continue;
    const awayFromZero = bound > 0n ? 1n : -1n;
    for (const steps of [variant, variant + 1]) yield bound + awayFromZero * BigInt(steps);
  }
}
