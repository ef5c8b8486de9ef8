import { compilePattern, type Pattern } from '../../core/model/pattern/index.js';

type TextTest = (text: string) => boolean;

let skips: TextTest | undefined;
let hasSkipped = false;

/** Ajv's `code.regExp`, for both engines. */
export const regExp = Object.assign(
  (source: string): Pattern => {
    const pattern = compilePattern(source);
    return {
      test(text) {
        if (!skips?.(text)) return pattern.test(text);
        hasSkipped = true;
        return true;
      },
      toString: () => String(pattern),
    };
  },
  { code: 'RegExp' },
);

/**
 * Goes on with a value that `maxLength` has refused, but lets the text that is too long pass every
 * pattern unread. The result is exact only if no pattern was asked about that text.
 */
export function skippingPatterns<T>(
  isTooLong: TextTest,
  work: () => T,
): { result: T; isExact: boolean } {
  const outer = { skips, hasSkipped };
  const further = outer.skips;
  skips = further ? (text) => isTooLong(text) || further(text) : isTooLong;
  hasSkipped = false;
  try {
    return { result: work(), isExact: !hasSkipped };
  } finally {
    skips = further;
    hasSkipped = further !== undefined && (hasSkipped || outer.hasSkipped);
  }
}
