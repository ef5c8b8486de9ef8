import type { AST } from '@eslint-community/regexpp';
import { fromForeignSyntax } from './foreign.js';
import { degreeOf } from './growth.js';
import { type LinearTest, linearTest } from './linear.js';
import { loadRegexpp } from './packages.cjs';
import { HIGH_COUNTS, translate, Unsupported } from './translate.js';

/** A schema's regular expression, on whichever engine suits it. */
export interface Pattern {
  test(text: string): boolean;
  /** Ajv tells patterns apart by this. */
  toString(): string;
}

/** How many steps the native engine may backtrack on one text, in the worst case. */
const MAX_NATIVE_STEPS = 1e6;

/** A larger pattern runs on the linear engine too, but a long text can make that slow. */
const MAX_QUICK_SIZE = 1000;

/**
 * The one place where a pattern is read: with the `u` flag, as JSON Schema asks. One that is not
 * legal so is translated from another engine's syntax, or else read without the flag. It throws a
 * `SyntaxError` for one that is not legal at all.
 */
export function nativePattern(source: string): RegExp {
  const pattern = attempt(() => read(source));
  // The boot has warned that it is not enforced.
  return pattern instanceof Unsupported ? /(?:)/u : pattern;
}

/** The part of a pattern that is in another engine's syntax and cannot be translated, if any. */
export function untranslatablePartOf(source: string): string | undefined {
  const pattern = attempt(() => read(source));
  return pattern instanceof Unsupported ? pattern.message : undefined;
}

function read(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch {
    const translated = fromForeignSyntax(source);
    if (translated === undefined) return new RegExp(source);
    try {
      return new RegExp(translated, 'u');
    } catch {
      // One that is illegal in every syntax is a fault of the document's.
      new RegExp(source);
      throw new Unsupported('a mix of syntaxes');
    }
  }
}

/** The native engine, except for text on which it could backtrack for long. */
export function compilePattern(source: string): Pattern {
  const native = nativePattern(source);
  const degree = highestDegreeOf(native.source);
  if (degree <= 1) return native;
  const surelyQuick = longestQuickText(degree);
  let analysis: Analysis | undefined;
  return {
    test(text) {
      if (text.length <= surelyQuick) return native.test(text);
      analysis ??= analyse(native);
      const { longestNative, linear } = analysis;
      return linear && text.length > longestNative ? linear(text) : native.test(text);
    },
    toString: () => String(native),
  };
}

/** For a pattern that can take exponential time, why the linear engine is no cure, if it is none. */
export function obstacleOf(source: string): string | undefined {
  // Nearly every pattern is cleared by its spelling, so a boot seldom parses one.
  if (!repeatsGroup(source) || !/\(\?[^:]|\\[1-9kB]|\{\d*,?\d\d/.test(source)) return undefined;
  const native = nativePattern(source);
  const tree = parse(native);
  const translation = attempt(() => translate(tree, { isUnicode: native.unicode }));
  const isRefused = translation instanceof Unsupported;
  if ((!isRefused && translation.size <= MAX_QUICK_SIZE) || degreeOf(tree) < Infinity)
    return undefined;
  return isRefused ? translation.message : HIGH_COUNTS;
}

/** For a pattern that can take polynomial time, why the linear engine cannot run it, if it cannot. */
export function polynomialObstacleOf(source: string): string | undefined {
  const hasHighCounts = (repeatsGroup(source) ? /\{\d*,?\d\d/ : /\{\d*,?\d{4}/).test(source);
  if (!hasHighCounts && !/\(\?[^:]|\\[1-9kB]/.test(source)) return undefined;
  const native = nativePattern(source);
  if (highestDegreeOf(native.source) <= 1) return undefined;
  const tree = parse(native);
  const translation = attempt(() => translate(tree, { isUnicode: native.unicode }));
  if (!(translation instanceof Unsupported)) return undefined;
  const degree = degreeOf(tree);
  return degree > 1 && degree < Infinity ? translation.message : undefined;
}

interface Analysis {
  readonly longestNative: number;
  readonly linear: LinearTest | undefined;
}

function analyse(native: RegExp): Analysis {
  const tree = parse(native);
  const degree = degreeOf(tree);
  const linear = degree > 1 ? attempt(() => linearTest(tree, native.unicode)) : undefined;
  return {
    longestNative: longestQuickText(degree),
    linear: linear instanceof Unsupported ? undefined : linear,
  };
}

function parse({ source, unicode }: RegExp): AST.Pattern {
  return new (loadRegexpp().RegExpParser)().parsePattern(source, 0, source.length, { unicode });
}

function attempt<T>(work: () => T): T | Unsupported {
  try {
    return work();
  } catch (error) {
    if (error instanceof Unsupported) return error;
    throw error;
  }
}

function longestQuickText(degree: number): number {
  return MAX_NATIVE_STEPS ** (1 / degree);
}

/** A bound on `degreeOf` from the spelling alone: each open repetition may add one, as may a search. */
function highestDegreeOf(source: string): number {
  if (repeatsGroup(source)) return Infinity;
  const bare = source.replace(/\\.|\[(?:[^\]\\]|\\.)*\]/gs, 'x');
  const isAnchored = bare.startsWith('^') && !bare.includes('|');
  return (bare.match(/[*+]|\{\d+,/g)?.length ?? 0) + (isAnchored ? 0 : 1);
}

function repeatsGroup(source: string): boolean {
  return /\)[*+{]/.test(source);
}
