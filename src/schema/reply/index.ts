import type { Schema } from '../../core/model/schema/index.js';
import { skippingPatterns } from '../ajv/patterns.js';
import type { EffectiveSchema } from '../effective/model.js';
import { endValidation } from '../effective/progress.js';
import type { Annotations } from '../extensions/annotations.js';
import { Feature } from '../features.js';
import { Invalid } from '../invalid.js';
import { issuesOf } from '../issues/index.js';
import { lastConversion, TooDeep, toJsonValue } from '../json-value/index.js';
import { NO_SCHEMAS } from '../walk/index.js';
import { tooLongIn } from '../walk/too-long.js';
import { type MayWrite, replyWriter } from '../writer/index.js';
import { ConcealVisitor } from './conceal-visitor.js';
import { DayVisitor } from './day-visitor.js';
import { type Secrets, secretsIn } from './secrets.js';

/** Gives the value as the client will get it, or an `Invalid`. It never writes to its argument. */
export interface ReplyValidator extends MayWrite {
  (value: unknown): unknown;
}

/** What a reply loses on its way out, besides the `writeOnly` properties of its own schema. */
export interface Concealment {
  readonly mask?: boolean;
  /** What is dropped by name where the schema does not declare a property. By default, its own. */
  readonly secrets?: Secrets | undefined;
  /** Whether the schema only stands in for one that the document lacks. */
  readonly undeclared?: boolean;
}

/** `toJsonValue`, with each `Date` at midnight as a day where the schema asks for one. */
export function toJsonValueAs(effective: EffectiveSchema, given: unknown): unknown {
  const value = toJsonValue(given, (effective.features & Feature.date) !== 0);
  if (!lastConversion.days) return value;
  try {
    const visitor = new DayVisitor(lastConversion.days);
    return skippingPatterns(tooLongIn(effective.schema, value), () => visitor.run(effective, value))
      .result;
  } finally {
    endValidation();
  }
}

export function replyValidator(
  schema: Schema,
  effectiveOf: (schema: Schema, bigIntegers: boolean) => EffectiveSchema,
  annotations: Annotations,
  { mask = false, secrets = secretsIn([schema]), undeclared }: Concealment,
  validates: boolean,
): ReplyValidator {
  const usual = effectiveOf(schema, false);
  const conceals = mask || secrets !== undefined;

  const validate: ReplyValidator = (given) => {
    try {
      const whole = toJsonValueAs(usual, given);
      const effective = lastConversion.hasBigIntegers ? effectiveOf(schema, true) : usual;
      const value = conceals
        ? new ConcealVisitor(effective.registry, mask, secrets).run(
            effective.asList,
            NO_SCHEMAS,
            whole,
            undefined,
            undeclared,
          )
        : whole;
      if (!validates || effective.matches(value)) return value;
      return new Invalid(issuesOf(effective, value, 'body', annotations), value);
    } catch (error) {
      // It cannot be sent in any mode, so there is no value to carry on with.
      throw error instanceof TooDeep ? new Error(`The reply ${error.message}`) : error;
    } finally {
      endValidation();
    }
  };
  if (!validates || undeclared) return validate;
  const compileWriter = () => replyWriter(usual, { mask, hasSecrets: secrets !== undefined });
  return Object.assign(validate, { compileWriter });
}
