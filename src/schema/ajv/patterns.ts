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
 * Does some work on a value that `maxLength` has refused. Meanwhile no pattern runs on the text that
 * is too long, and each counts as matched. `isExact` says that no pattern was skipped in this way.
 */
export function skippingPatterns<T>(
  isTooLong: TextTest,
  work: () => T,
): { result: T; isExact: boolean } {
  const outer = { skips, hasSkipped };
  const alsoSkips = outer.skips;
  skips = alsoSkips ? (text) => isTooLong(text) || alsoSkips(text) : isTooLong;
  hasSkipped = false;
  try {
    return { result: work(), isExact: !hasSkipped };
  } finally {
    skips = alsoSkips;
    hasSkipped = alsoSkips !== undefined && (hasSkipped || outer.hasSkipped);
  }
}
