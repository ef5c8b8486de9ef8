import type { Context } from '../core/http/context.js';
import type { ValuesOf } from '../core/settings/read.js';
import { callback, map, optional } from '../core/settings/types.js';

/**
 * A function that a policy names. For `allow` and `cost` it gives a number, for `by` whom to count,
 * and for `key` what tells replies apart. It may be async.
 *
 * @example
 * const planBudget: PolicyFunction = ({ principal }) => (principal.paid ? 10_000 : 100);
 */
export type PolicyFunction = { call(context: Context): unknown }['call'];

export interface PolicyOptions {
  /** What `allow`, `by` and `cost` of a limit, and `key` of a cache, may name. */
  functions?: Readonly<Record<string, PolicyFunction>>;
}

export const policyOptions = {
  functions: optional(map(callback<PolicyFunction>()), 'The functions that policies name.', {}),
};

export type PolicySettings = ValuesOf<typeof policyOptions>;
