import type { AST } from '@eslint-community/regexpp';
import { lazy } from '../../values.js';
import { loadRe2js } from './packages.cjs';
import { STAND_IN_OFFSET, type Translation, translate } from './translate.js';

export type LinearTest = (text: string) => boolean;

/** RE2 writes counts out, and pays for each copy on each character. Up to these, that is cheap. */
const SMALL_SIZE = 256;
const LOW_COUNT = 16;

/**
 * A test on RE2 that accepts what the pattern does, in time that is linear in the length of the text.
 * It throws `Unsupported` if there is none.
 */
export function linearTest(pattern: AST.Pattern, isUnicode: boolean): LinearTest {
  const translation = translate(pattern, { isUnicode });
  const exact = testOf(translation, isUnicode);
  if (translation.size <= SMALL_SIZE) return exact;
  const withHighCounts = (replace: (min: number) => number) => {
    const maxOf = ({ min, max }: AST.Quantifier) =>
      max > LOW_COUNT && max < Infinity ? replace(min) : max;
    return testOf(translate(pattern, { isUnicode, maxOf }), isUnicode);
  };
  // Two small patterns, one that matches more and one that matches less, settle most texts.
  const looser = withHighCounts(() => Infinity);
  const stricter = withHighCounts((min) => Math.max(min, LOW_COUNT));
  return (text) => looser(text) && (stricter(text) || exact(text));
}

function testOf(translation: Translation, isUnicode: boolean): LinearTest {
  const compiled = lazy(() => loadRe2js().RE2JS.compile(translation.text));
  if (isUnicode) return (text) => compiled().test(text);
  const standIn = (half: string) => String.fromCodePoint(half.charCodeAt(0) + STAND_IN_OFFSET);
  return (text) => compiled().test(text.replace(/[\ud800-\udfff]/g, standIn));
}
