import type { Issue } from '../core/http/http-error.js';
import type { Schema } from '../core/model/schema/index.js';
import { Invalid, type Schemas } from '../schema/index.js';

/** Takes the values that a text may stand for, such as `"1"` and `1`. Gives issues if none fits. */
export type TextCheck = (interpretations: readonly unknown[]) => readonly Issue[] | undefined;

export function compileTextCheck(schema: Schema, schemas: Schemas): TextCheck {
  const check = schemas.forReply(schema, { mask: false });
  return (interpretations) => {
    const failures: Invalid[] = [];
    for (const value of interpretations) {
      const result = check(value);
      if (!(result instanceof Invalid)) return undefined;
      failures.push(result);
    }
    // "must be >= 1" says more than "must be integer", which another interpretation has put right.
    const telling = failures.find(({ issues }) => issues.every(({ code }) => code !== 'type'));
    return (telling ?? failures[0])?.issues;
  };
}

/** The number or boolean that a text spells, or else the text. A long integer is not rounded. */
export function asScalar(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  if (/^-?\d{16,400}$/.test(text)) return BigInt(text);
  return /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
}
