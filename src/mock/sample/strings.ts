import { sample } from 'openapi-sampler';
import { compilePattern, nativePattern } from '../../core/model/pattern/index.js';
import type { Schema } from '../../core/model/schema/index.js';
import { lowerBoundOf, upperBoundOf } from '../../core/model/schema/parts.js';
import { patternWriter } from './pattern.js';

const SEEDS = 60;
const LONGEST = 100_000;

/** Formats that openapi-sampler has no value for, or a wrong one. */
const FORMATS = new Map([
  ['byte', 'c3RyaW5n'],
  ['base64url', 'c3RyaW5n'],
  ['credit-card', '4111111111111111'],
  ['duration', 'P1D'],
  ['hex-color', '#336699'],
  ['hexadecimal', 'c0ffee'],
  ['iso-date-time', '2019-08-24T14:15:22Z'],
  ['iso-time', '14:15:22Z'],
  ['json-pointer-uri-fragment', '#/json/pointer'],
  ['numeric', '1'],
  ['url', 'https://example.com'],
]);

/** Texts of the right length that match every pattern. Each `variant` gives others. */
export function* strings(parts: readonly Schema[], variant: number) {
  const [min, max] = [
    Math.min(lowerBoundOf(parts, 'minLength'), LONGEST),
    upperBoundOf(parts, 'maxLength'),
  ];
  const patterns = parts.flatMap((part) => part.pattern ?? []);
  const tests = patterns.map(compilePattern);
  const format = parts.find((part) => part.format)?.format;
  for (const text of candidates(format, patterns, min, max, variant)) {
    const { length } = [...text];
    if (length >= min && length <= max && tests.every((test) => test.test(text))) yield text;
  }
}

/** Texts that are likely to fit: the format's usual value, then some for the patterns. */
function* candidates(
  format: string | undefined,
  patterns: readonly string[],
  min: number,
  max: number,
  variant: number,
) {
  const usual = FORMATS.get(format ?? '') ?? (sample({ type: 'string', format }) as string);
  if (usual === 'string') {
    const mark = variant === 0 ? '' : letters(variant);
    yield usual.padEnd(min, usual).slice(0, Math.max(0, max - mark.length)) + mark;
  } else {
    yield* variantsOf(usual, variant).flatMap((text) => [text, text.padStart(min, 'a')]);
  }
  // Short first: a pattern may take long to refuse a long text.
  const extras = [1, 0, 3, 8, ...(min > 8 ? [Math.ceil(min / 2), min - 1, min] : [])];
  const writers = patterns.map((pattern) => patternWriter(nativePattern(pattern).source));
  for (let seed = 0; seed < SEEDS; seed++) {
    for (const extra of extras) {
      const texts = writers.map((write) => write(seed + variant * SEEDS, extra));
      for (const text of texts) yield* [text, text.padEnd(min, 'a')];
      if (texts.length > 1) yield texts.join('').padEnd(min, 'a');
    }
  }
}

/** A formatted text that differs in a digit or in its first word, and likely keeps its format. */
function variantsOf(text: string, variant: number): string[] {
  if (variant === 0) return [text];
  const counted = text.replace(/\d+/, (digits) =>
    String(Number(digits) + variant).padStart(digits.length, '0'),
  );
  const worded = text.replace(/user|example|[a-z]+$/, (word) => word + letters(variant));
  return [counted, worded].filter((other) => other !== text);
}

function letters(count: number): string {
  const digits = [...(count - 1).toString(26)].map((digit) => Number.parseInt(digit, 26));
  return String.fromCharCode(...digits.map((digit) => 65 + digit));
}
