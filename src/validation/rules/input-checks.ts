import type { Context } from '../../core/http/context.js';
import type { Issue } from '../../core/http/http-error.js';
import type { RuleSchemas } from '../../core/http/rule.js';
import type { Faults } from '../../core/settings/faults.js';
import type { SourceLocation } from '../../core/settings/source-location.js';
import { type Awaitable, isObject } from '../../core/values.js';
import { Invalid } from '../../schema/index.js';
import type { JsonSchemas } from './json-schemas.js';
import { andThen, INPUTS, NO_ISSUES, type RuleCheck } from './outcome.js';
import { applyStandardSchema, isStandardSchema } from './standard-schema.js';

export interface RuleSetup {
  readonly jsonSchemas: JsonSchemas;
  readonly faults: Faults;
  readonly bigIntegers: boolean;
}

type Validator = (value: unknown, context: Context) => Awaitable<unknown>;

/** One check for each input that the rule has a schema for. */
export function inputChecksOf(
  rule: RuleSchemas,
  where: SourceLocation,
  setup: RuleSetup,
): RuleCheck[] {
  return INPUTS.filter(([input]) => rule[input] !== undefined).map(([input, location]) => {
    const validate = validatorOf(rule[input], location, where.at(input), setup);
    return (context) =>
      andThen(validate(context[input], context), (result) => {
        if (result instanceof Invalid) return result.issues;
        if (result === context[input]) return NO_ISSUES;
        context[input] = result;
        // Merged anew when it is next read.
        Object.assign(context, { input: undefined });
        return NO_ISSUES;
      });
  });
}

function validatorOf(
  schema: unknown,
  location: Issue['in'],
  where: SourceLocation,
  { jsonSchemas, faults, bigIntegers }: RuleSetup,
): Validator {
  if (isStandardSchema(schema)) return (value) => applyStandardSchema(schema, value, location);

  // Whether a body must be sent is for the document to say: JSON Schema has no word for it.
  if (typeof schema !== 'function') {
    const compiled = jsonSchemas.fixed(schema, where, faults, bigIntegers);
    return (value, context) => (value === undefined ? value : compiled()(value, location, context));
  }
  return (value, context) =>
    andThen(schema(context), (picked: unknown) => {
      if (isStandardSchema(picked)) return applyStandardSchema(picked, value, location);
      if (!isObject(picked) && typeof picked !== 'boolean') {
        throw new TypeError(`${where} must return a schema, or true for none`);
      }
      if (value === undefined) return value;
      return jsonSchemas.returned(picked, where, bigIntegers)(value, location, context);
    });
}
