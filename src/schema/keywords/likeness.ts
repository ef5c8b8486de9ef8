import { constantsOf } from '../../core/model/schema/parts.js';
import { admits } from '../../core/model/schema/types.js';
import type { JsonObject } from '../../core/values.js';
import type { EffectiveSchema } from '../effective/model.js';

const DECLARED_NAME = 2;
/** A property that has one allowed value outweighs all the names. */
const TAG = 100;
const MAX_NESTED_UNIONS = 2;

/**
 * How much an object looks as if it were meant for a branch. Only names and tags count, as a deeper
 * look into every branch would cost too much. A branch that is a union counts as its best branch.
 */
export function likeness(branch: EffectiveSchema, value: JsonObject, depth = 0): number {
  const isUnion = depth < MAX_NESTED_UNIONS && branch.parts.some((one) => one.oneOf ?? one.anyOf);
  const inner = (isUnion ? branch.choices : [])
    .flatMap(({ branches }) => branches)
    .filter(({ schema }) => admits(schema, 'object'))
    .map((one) => likeness(one, value, depth + 1));
  const best = inner.length > 0 ? inner.reduce((a, b) => Math.max(a, b)) : 0;
  return likenessOfProperties(branch, value) + best;
}

function likenessOfProperties({ members }: EffectiveSchema, value: JsonObject): number {
  let score = -members.required.filter((name) => !Object.hasOwn(value, name)).length;
  for (const name of members.names) {
    if (!Object.hasOwn(value, name)) continue;
    const constants = constantsOf((members.property(name) as EffectiveSchema).schema);
    score += DECLARED_NAME;
    if (constants?.length === 1) score += constants[0] === value[name] ? TAG : -TAG;
  }
  return score;
}
