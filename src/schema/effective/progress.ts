import type { Matcher } from '../ajv/compiler.js';
import { forgetKeys } from '../ajv/equality.js';

/**
 * Branches that lead to the same schema would validate a nested value an exponential number of times.
 * So once a validation has made many calls, the deeper ones are remembered until it ends.
 */
const CALLS_BEFORE_REMEMBERING = 256;
const DEPTH_BEFORE_REMEMBERING = 3;

/** The validation in progress. There is one at a time, as it never waits. */
export const progress = {
  calls: 0,
  depth: 0,
  /** Set while it matters which patterns a validation would run, so that no branch is passed over. */
  triesEveryBranch: false,
};

let remembered: Map<Matcher, Map<unknown, boolean>> | undefined;

export function shouldRemember(): boolean {
  return ++progress.calls > CALLS_BEFORE_REMEMBERING && progress.depth >= DEPTH_BEFORE_REMEMBERING;
}

export function resultsOf(test: Matcher): Map<unknown, boolean> {
  remembered ??= new Map();
  const results = remembered.get(test) ?? new Map<unknown, boolean>();
  remembered.set(test, results);
  return results;
}

/** Ends a validation, however it went: the values may change after this. */
export function endValidation(): void {
  progress.calls = 0;
  progress.depth = 0;
  progress.triesEveryBranch = false;
  remembered = undefined;
  forgetKeys();
}
