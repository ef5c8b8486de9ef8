import type { Schema } from '../../core/model/schema/index.js';
import { INTEGER_RANGES } from '../formats/index.js';
import { ValueSet } from './equality.js';

/** Exact for numbers as they are written: 19.99 is a multiple of 0.01, though 19.99 % 0.01 is not 0. */
export function isMultipleOf(value: number | bigint, divisor: number | bigint): boolean {
  if (Number.isSafeInteger(value) && Number.isInteger(divisor))
    return Number(value) % Number(divisor) === 0;
  const [a, b] = [decimalOf(value), decimalOf(divisor)];
  const shift = 10n ** BigInt(Math.abs(a.exponent - b.exponent));
  const remainder =
    a.exponent > b.exponent ? (a.digits * shift) % b.digits : a.digits % (b.digits * shift);
  return remainder === 0n;
}

function decimalOf(value: number | bigint): { digits: bigint; exponent: number } {
  const [mantissa = '', exponent = 0] = String(value).split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}

/** For each keyword that would be wrong about a BigInt once rounded, whether the BigInt passes. */
export function exactResults(schema: Schema, value: bigint): Record<string, boolean> {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf } = schema;
  const range = INTEGER_RANGES.get(schema.format ?? '');
  return {
    minimum: minimum === undefined || value >= minimum,
    maximum: maximum === undefined || value <= maximum,
    exclusiveMinimum: exclusiveMinimum === undefined || value > exclusiveMinimum,
    exclusiveMaximum: exclusiveMaximum === undefined || value < exclusiveMaximum,
    multipleOf: multipleOf === undefined || isMultipleOf(value, multipleOf),
    enum: !schema.enum || new ValueSet(schema.enum).has(value),
    const: schema.const === undefined || new ValueSet([schema.const]).has(value),
    ...(range && { format: value >= range[0] && value < range[1] }),
  };
}
