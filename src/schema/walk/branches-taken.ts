import type { Schema } from '../../core/model/schema/index.js';
import type { Choice, EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import type { InstanceLocation } from '../instance-location.js';
import { Union } from '../keywords/union.js';
import { NO_SCHEMAS } from './index.js';
import type { LengthGuard } from './too-long.js';

export interface Branches {
  /** The schemas that the value takes. */
  readonly taken: readonly EffectiveSchema[];
  /** The branches that it does not. A secret stays one unless a taken schema declares it openly. */
  readonly others: readonly EffectiveSchema[];
}

/** Works out which branches a value takes, although it may fit none until properties are dropped. */
export class BranchFinder {
  /** Trying branches meets the same value many times over. */
  readonly #tried = new Map<EffectiveSchema, Map<unknown, boolean>>();

  constructor(
    private readonly guard: LengthGuard,
    private readonly conceal: (
      branch: EffectiveSchema,
      value: object,
      at?: InstanceLocation,
    ) => unknown,
  ) {}

  find(
    schemas: readonly EffectiveSchema[],
    rest: readonly EffectiveSchema[],
    value: object,
    at?: InstanceLocation,
  ): Branches {
    const taken = new Set(schemas);
    const others = new Set(rest);
    for (const { choices } of taken) {
      for (const choice of choices) {
        const { result: selected, isExact } = this.guard.skippingPatterns(taken, value, () => {
          const found = this.#select(choice, value, at);
          // With no branch, the value would pass for free-form.
          const isLost = found.length === 0 && !listProperties([...taken]);
          return isLost && !choice.matches(value, at) ? choice.branches : found;
        });
        for (const branch of selected) taken.add(branch);
        // A pattern that was passed over might have led to any of them.
        for (const branch of isExact ? NO_SCHEMAS : choice.branches) {
          if (hasSecrets(branch) && branch.registry.direction === 'reply') taken.add(branch);
        }
        if (selected.length > 0 && !(choice instanceof Union)) continue;
        for (const branch of choice.branches) others.add(branch);
      }
    }
    for (const effective of others) {
      if (taken.has(effective) || !hasSecrets(effective)) others.delete(effective);
      else
        for (const branch of effective.choices.flatMap(({ branches }) => branches))
          others.add(branch);
    }
    return { taken: [...taken], others: [...others] };
  }

  #select(
    choice: Choice,
    value: object,
    at: InstanceLocation | undefined,
  ): readonly EffectiveSchema[] {
    const selected = choice.select(value, at);
    if (selected.length > 0 || !(choice instanceof Union)) return selected;
    // A closed branch fits only once what it does not declare is gone.
    const nearest = choice.nearest(value);
    const fitting = [...(nearest?.asList ?? []), ...choice.branches].find((branch) =>
      this.#fitsOnceConcealed(choice, branch, value, at),
    );
    return (fitting ?? nearest)?.asList ?? NO_SCHEMAS;
  }

  #fitsOnceConcealed(
    union: Union,
    branch: EffectiveSchema,
    value: object,
    at: InstanceLocation | undefined,
  ): boolean {
    const results = this.#tried.get(branch) ?? new Map<unknown, boolean>();
    this.#tried.set(branch, results);
    if (!results.has(value)) {
      results.set(value, union.fits(branch, this.conceal(branch, value, at), at));
    }
    return results.get(value) === true;
  }
}

function hasSecrets({ features }: EffectiveSchema): boolean {
  return (features & Feature.writeOnly) !== 0;
}

/** An object whose schemas say nothing of properties is free-form. */
export function listProperties(schemas: readonly EffectiveSchema[]): boolean {
  return schemas.some(({ parts }) =>
    parts.some((part) => part.properties || part.patternProperties),
  );
}

/** Whether `required` or a discriminator asks for a property, which then needs no declaration. */
export function isImplied(holders: readonly EffectiveSchema[], name: string): boolean {
  const isTag = (part: Schema) => part.discriminator?.propertyName === name;
  return holders.some(({ members, parts }) => members.required.includes(name) || parts.some(isTag));
}
