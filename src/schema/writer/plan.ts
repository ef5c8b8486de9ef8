import { describesStructure, intendedTypesOf } from '../../core/model/schema/implied-types.js';
import type { SchemaType } from '../../core/model/schema/index.js';
import { ownKeywordsOf } from '../ajv/own-keywords.js';
import type { EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import { BUILT_IN_FORMATS } from '../formats/index.js';
import { listProperties } from '../walk/branches-taken.js';

/** Each name is compared in turn. */
const MOST_PROPERTIES = 100;

const OF_WHOLE_VALUES = ['enum', 'const', 'uniqueItems', 'minProperties', 'maxProperties'];

export interface Hiding {
  readonly mask: boolean;
  readonly hasSecrets: boolean;
}

/** What becomes of a member: it is written by its schema, or as it is, or dropped, or not handled. */
export type Handling = EffectiveSchema | 'free' | 'dropped' | 'declined';

/** Which values of a schema can be written in one walk. All that is in doubt is declined. */
export class WriterPlan {
  /** Whether the type of a scalar is all that there is to check. */
  readonly checksOnlyType: boolean;
  /** Whether every date of the years 0 to 9999 passes. */
  readonly takesAnyDate: boolean;
  readonly #hasPlainStructure: boolean;
  readonly #conceals: boolean;

  constructor(
    readonly effective: EffectiveSchema,
    private readonly hiding: Hiding,
  ) {
    const { compiler } = effective.registry;
    const keywords = effective.parts.flatMap((part) =>
      Object.entries(ownKeywordsOf(part, compiler)),
    );
    const others = keywords.filter(([name]) => name !== 'type');
    const isDateTime = ([name, value]: [string, unknown]) =>
      name === 'format' &&
      value === 'date-time' &&
      compiler.formats.get(value) === BUILT_IN_FORMATS.get(value);
    const hasNoChecks = effective.checks.length === 0;
    this.checksOnlyType = hasNoChecks && others.length === 0;
    this.takesAnyDate = hasNoChecks && others.every(isDateTime) && this.admits('string');
    this.#conceals = hiding.mask || hiding.hasSecrets;
    this.#hasPlainStructure =
      hasNoChecks &&
      !effective.parts.some((part) => part.discriminator) &&
      !others.some(([name]) => OF_WHOLE_VALUES.includes(name));
  }

  admits(type: SchemaType): boolean {
    const isAmong = (types: readonly SchemaType[]) =>
      types.includes(type) || (type === 'integer' && types.includes('number'));
    return (
      !this.effective.never &&
      this.effective.parts.every((part) => !part.type || isAmong(part.type))
    );
  }

  /** Whether text may hold JSON with something to conceal: `always`, or if it has a brace. */
  get mayHoldJson(): 'always' | 'withBrace' | 'never' {
    const { schema, features } = this.effective;
    if (!this.#conceals) return 'never';
    if (features & Feature.content) return 'always';
    return intendedTypesOf(schema).has('string') && !describesStructure(schema)
      ? 'never'
      : 'withBrace';
  }

  get writesLists(): boolean {
    return this.#writes('array') && this.effective.members.prefix.length === 0;
  }

  get writesObjects(): boolean {
    if (!this.#writes('object')) return false;
    const { hasPatterns, names, required } = this.effective.members;
    return !hasPatterns && names.size <= MOST_PROPERTIES && required.every((one) => names.has(one));
  }

  get handlingOfItems(): Handling {
    return this.effective.members.rest ?? (this.#conceals ? 'declined' : 'free');
  }

  handlingOfProperty(name: string): Handling {
    return this.#handlingOf(this.effective.members.property(name) as EffectiveSchema);
  }

  get handlingOfOthers(): Handling {
    const { additional } = this.effective.members;
    const { mask, hasSecrets } = this.hiding;
    if (mask && (additional ? additional.never : listProperties(this.effective.asList)))
      return 'dropped';
    // It may have the name of a secret.
    if (hasSecrets) return 'declined';
    return additional ? this.#handlingOf(additional) : 'free';
  }

  #handlingOf(property: EffectiveSchema): Handling {
    if (property.hidden) return this.#conceals ? 'dropped' : 'declined';
    // A branch may be `writeOnly`.
    const isInDoubt = property.features & Feature.writeOnly && property.choices.length > 0;
    return isInDoubt ? 'declined' : property;
  }

  #writes(type: 'array' | 'object'): boolean {
    const isIntended = !this.#conceals || intendedTypesOf(this.effective.schema).has(type);
    return this.#hasPlainStructure && this.admits(type) && isIntended;
  }
}
