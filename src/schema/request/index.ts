import type { Context } from '../../core/http/context.js';
import { type Issue, MAX_LISTED_ISSUES } from '../../core/http/http-error.js';
import { asSendable } from '../../core/model/schema/members.js';
import type { RemoveAdditional } from '../../core/model/validation-mode.js';
import { lazy } from '../../core/values.js';
import { skippingPatterns } from '../ajv/patterns.js';
import type { EffectiveSchema } from '../effective/model.js';
import { endValidation } from '../effective/progress.js';
import type { Annotations } from '../extensions/annotations.js';
import { Feature } from '../features.js';
import { Invalid } from '../invalid.js';
import { issuesOf } from '../issues/index.js';
import { tooLongIn } from '../walk/too-long.js';
import { AliasVisitor } from './alias-visitor.js';
import { COMPLETION, CompletionVisitor } from './completion-visitor.js';
import { RemovalVisitor } from './removal-visitor.js';
import { Refusal } from './run-transform.js';
import { TransformVisitor } from './transform-visitor.js';

/** Gives the value to use, or an `Invalid`. It never writes to the value that it is given. */
export type InputValidator = (value: unknown, location: Issue['in'], context?: Context) => unknown;

export interface InputOptions {
  /** Whether a value may hold BigInts, which then count as integers. */
  bigIntegers?: boolean | undefined;
  /** Whether `x-alias` is passed over. */
  keepsNames?: boolean | undefined;
  removeAdditional?: RemoveAdditional | undefined;
  /** Whether `default` and `x-default-from` are passed over. */
  skipsDefaults?: boolean | undefined;
}

/** Transforms, removes, validates unless told not to, then fills in defaults, renames and parses. */
export function inputValidator(
  ofBody: EffectiveSchema,
  annotations: Annotations,
  validates: boolean,
  { keepsNames = false, removeAdditional, skipsDefaults }: InputOptions = {},
): InputValidator {
  const transforms = (ofBody.features & Feature.transform) !== 0;
  const completes = (ofBody.features & COMPLETION & ~(skipsDefaults ? Feature.default : 0)) !== 0;
  const ofParameters = lazy(() => asParameters(ofBody));

  return (sent, location, context) => {
    const effective = location === 'body' ? ofBody : ofParameters();
    try {
      const transformed = transforms
        ? new TransformVisitor({ annotations, location, context }).run(effective.asList, sent)
        : sent;
      const value = removeAdditional
        ? new RemovalVisitor(removeAdditional).run(effective.asList, transformed)
        : transformed;
      const issues =
        !validates || effective.matches(value)
          ? undefined
          : issuesOf(effective, value, location, annotations);
      if (!completes) return issues ? new Invalid(issues, value) : value;

      const visitor = new CompletionVisitor(
        { annotations, location, context, keepsNames, skipsDefaults },
        validates && !issues,
      );
      const completed = !issues
        ? visitor.run(effective.asList, value)
        : skippingPatterns(tooLongIn(effective.schema, value), () =>
            visitor.run(effective.asList, value),
          ).result;
      if (!validates || !(issues || visitor.refusals)) return completed;
      const all = [...(issues ?? []), ...(visitor.refusals ?? [])];
      return new Invalid(all.slice(0, MAX_LISTED_ISSUES), completed);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return validates ? new Invalid([error.issue], sent) : sent;
    } finally {
      endValidation();
    }
  };
}

/** Applies `removeAdditional` alone. */
export function remover(effective: EffectiveSchema, which: Exclude<RemoveAdditional, false>) {
  return (value: unknown): unknown => {
    try {
      return new RemovalVisitor(which).run(effective.asList, value);
    } finally {
      endValidation();
    }
  };
}

/** Applies `x-alias` alone, to a value or to that of an `Invalid`. */
export function renamer(effective: EffectiveSchema): (checked: unknown) => unknown {
  const visitor = new AliasVisitor();
  return (checked) => {
    try {
      return checked instanceof Invalid
        ? new Invalid(checked.issues, visitor.run(effective.asList, checked.value))
        : visitor.run(effective.asList, checked);
    } finally {
      endValidation();
    }
  };
}

/** Each property is a parameter, to which `readOnly` does not apply. */
function asParameters(effective: EffectiveSchema): EffectiveSchema {
  const { schema, registry } = effective;
  const declared = [...(schema.properties ?? [])];
  if (!declared.some(([, property]) => registry.hides(property))) return effective;
  const properties = new Map(declared.map(([name, property]) => [name, asSendable(property)]));
  return registry.effectiveOf({ ...schema, properties });
}
