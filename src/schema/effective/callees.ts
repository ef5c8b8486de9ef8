import type { Matcher } from '../ajv/compiler.js';
import { Feature } from '../features.js';
import type { Callees, Check, EffectiveSchema } from './model.js';

/** In a larger union, a branch that a tag selects is compiled only when a value needs it. */
export const MAX_BRANCHES_COMPILED_AHEAD = 100;

/** The visitors for these validate a branch or a default by itself, though Ajv has it inline. */
const ASKED_BY_VISITORS = ~Feature.content;

/** What one compiled function holds inline, and what it calls. */
export interface Contents {
  readonly inlined: EffectiveSchema[];
  readonly called: (EffectiveSchema | Check | Caller)[];
}

/** A test of our own that compiled code calls, and that validates members against their schemas. */
export interface Caller extends Matcher {
  callees(): Callees;
}

/** The schemas that validating a value with this function may have to compile. */
export function* calleesOf({ inlined, called }: Contents): Callees {
  for (const test of called) {
    if ('parts' in test) yield test;
    else yield* test.callees?.() ?? [];
  }
  for (const effective of inlined) {
    if (effective.parts.some((part) => part.default !== undefined)) yield effective;
    if (!(effective.features & ASKED_BY_VISITORS)) continue;
    for (const choice of effective.choices) {
      if (!called.includes(choice)) yield* choice.branches;
    }
  }
}
