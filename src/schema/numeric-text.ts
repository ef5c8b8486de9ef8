import type { Schema } from '../core/model/schema/index.js';
import { isMultipleOf } from './ajv/numbers.js';
import { INTEGER_RANGES } from './formats/index.js';

/** No double has more digits, and parsing a longer BigInt would take long. */
const MAX_DIGITS = 400;

/**
 * Whether a pattern is one that .NET gives a number which may also come as a string. Such a string
 * is read as that number there, so the bounds beside the pattern are meant for it too.
 */
export function isNumberPattern(pattern: unknown): boolean {
  return typeof pattern === 'string' && pattern.startsWith(String.raw`^-?(?:0|[1-9]\d*)`);
}

/** The first of a schema's own bounds that the number in this text breaks. */
export function brokenBound(schema: Schema, text: string): string | undefined {
  const rounded = Number(text);
  if (Number.isNaN(rounded) || text.trim() === '') return undefined;
  const isWhole = text.length <= MAX_DIGITS && /^[+-]?\d+$/.test(text);
  const number = isWhole
    ? BigInt(text)
    : Math.max(-Number.MAX_VALUE, Math.min(rounded, Number.MAX_VALUE));
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf } = schema;
  if (minimum !== undefined && number < minimum) return 'minimum';
  if (maximum !== undefined && number > maximum) return 'maximum';
  if (exclusiveMinimum !== undefined && number <= exclusiveMinimum) return 'exclusiveMinimum';
  if (exclusiveMaximum !== undefined && number >= exclusiveMaximum) return 'exclusiveMaximum';
  if (multipleOf !== undefined && !isMultipleOf(number, multipleOf)) return 'multipleOf';
  const range = INTEGER_RANGES.get(schema.format ?? '');
  return range && (number < range[0] || number >= range[1]) ? 'format' : undefined;
}
