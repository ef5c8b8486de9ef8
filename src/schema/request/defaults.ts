import type { Context } from '../../core/http/context.js';
import { boundForNumbers, rounded } from '../../core/json/large-integers.js';
import { isStructure } from '../../core/values.js';
import type { EffectiveSchema } from '../effective/model.js';
import type { Annotations } from '../extensions/annotations.js';
import { Feature } from '../features.js';

/** A property that gets a value when it is left out. */
export interface Default {
  readonly name: string;
  readonly effective: EffectiveSchema;
  readonly value: unknown;
  readonly compute: ((context: Context) => unknown) | undefined;
  /** Whether `value` is valid, and can be given to every request as it is. */
  readonly isConstant: boolean;
}

const known = new WeakMap<EffectiveSchema, readonly Default[]>();

export function defaultsOf(
  effective: EffectiveSchema,
  annotations: Annotations,
): readonly Default[] {
  let defaults = known.get(effective);
  if (!defaults) {
    defaults = [...effective.members.names].flatMap(
      (name) => defaultOf(effective, name, annotations) ?? [],
    );
    known.set(effective, defaults);
  }
  return defaults;
}

function defaultOf(
  { members }: EffectiveSchema,
  name: string,
  annotations: Annotations,
): Default | undefined {
  const effective = members.property(name) as EffectiveSchema;
  if (!(effective.features & Feature.default) || effective.hidden) return undefined;
  const compute = effective.parts.map((part) => annotations.of(part)?.defaultFrom).find(Boolean);
  const written = effective.parts.find((part) => part.default !== undefined)?.default;
  const value = effective.registry.bigIntegers ? written : asNumbers(written, effective);
  if (value === undefined && !compute) return undefined;
  const isConstant =
    !compute &&
    !isStructure(value) &&
    !(effective.features & (Feature.transform | Feature.parse)) &&
    effective.registry.compiler.userKeywords.size === 0 &&
    effective.matches(value);
  return { name, effective, value, compute, isConstant };
}

/** A default that is the maximum itself, as 2^63 − 1 often is, must not be rounded past it. */
function asNumbers(value: unknown, { parts }: EffectiveSchema): unknown {
  if (typeof value !== 'bigint') return rounded(value);
  for (const bound of ['minimum', 'maximum'] as const) {
    if (parts.some((part) => part[bound] === value)) return boundForNumbers(bound, value);
  }
  return Number(value);
}
