import { transform } from 'esbuild';

const CALL = /\bimport(?=\()/g;

/** As long as the keyword, so that the source map still holds. */
export const IMPORT_FUNCTION = '__load';

/**
 * Turns each `import()` into a call of the launcher's, because a script from a code cache cannot
 * import on Node 20. The same text may be in a string or name a method, so the parser decides: each
 * match gets a name of its own, and `define` replaces only those that are variables.
 */
export async function withoutDynamicImports(code: string): Promise<string> {
  const define: Record<string, string> = {};
  const numbered = code.replace(CALL, (_, offset) => {
    define[`__match${offset}`] = `__call${offset}`;
    return `__match${offset}`;
  });
  const parsed = await transform(numbered, { define, minifyWhitespace: true });
  const calls = new Set(parsed.code.match(/\b__call\d+/g));
  return code.replace(CALL, (word, offset) =>
    calls.has(`__call${offset}`) ? IMPORT_FUNCTION : word,
  );
}

/** Whether an `import()` is left in a string, as in `new Function('name', 'return import(name)')`. */
export const mayEvaluateImport = (code: string): boolean => /(?<![\w$.])import ?\(/.test(code);
