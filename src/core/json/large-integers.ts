// A document's integers beyond ±(2^53 − 1) are BigInts, so that none is rounded. These carry them
// over to what can only work with numbers.
import { mapScalars } from './map-scalars.js';

export const BOUNDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'] as const;

export type Bound = (typeof BOUNDS)[number];

/** The number that is this integer, or that JSON writes as it. Most large integers have none. */
export function numberFor(integer: bigint): number | undefined {
  const number = Number(integer);
  if (!Number.isFinite(number)) return undefined;
  return BigInt(number) === integer || String(number) === String(integer) ? number : undefined;
}

/** The bound that lets the same numbers pass as the exact one does. */
export function boundForNumbers(keyword: Bound, bound: number | bigint): number {
  const nearest = Number(bound);
  if (typeof bound === 'number' || numberFor(bound) !== undefined) return nearest;
  const goesUp = keyword === 'minimum' || keyword === 'exclusiveMaximum';
  if (nearest > bound === goesUp) return nearest;
  // The next number away from zero has the next pattern of bits.
  const cell = Float64Array.of(nearest);
  const bits = new BigUint64Array(cell.buffer);
  bits[0] = (bits[0] as bigint) + (nearest > 0 === goesUp ? 1n : -1n);
  return cell[0] as number;
}

/** The value with the nearest number for each BigInt. What holds none is shared, not copied. */
export function rounded(value: unknown): unknown {
  return mapScalars(value, roundedScalar);
}

function roundedScalar(value: unknown): unknown {
  return typeof value === 'bigint' ? Number(value) : value;
}
