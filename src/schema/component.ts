import type { Untyped } from '../core/http/context.js';
import type { Issue } from '../core/http/http-error.js';
import type { Schema } from '../core/model/schema/index.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { Invalid } from './invalid.js';
import { lastConversion, TooDeep } from './json-value/index.js';

export interface ValidateOptions {
  /** Also enforces `readOnly`, or leaves out `writeOnly`. Without it, both are only notes. */
  as?: 'request' | 'reply';
  /**
   * Reads text as the types that the schema declares, as for flags and environment variables.
   *
   * @example
   * api.validate('Settings', { port: '8080', debug: 'true' }, { coerce: true });
   */
  coerce?: boolean;
}

/**
 * What `api.validate` gives.
 *
 * @example
 * const { valid, value, errors } = api.validate('Book', JSON.parse(line));
 */
export interface ValidationResult<T = Untyped> {
  readonly valid: boolean;
  /** With transforms, defaults, `x-alias` and `x-parse` applied. The argument is left as it was. */
  readonly value: T;
  /** Empty when it is valid. */
  readonly errors: readonly Issue[];
}

type ValidatorOf = (
  schema: Schema,
  options: ValidateOptions & { bigIntegers: boolean },
) => (value: unknown) => unknown;

export function componentValidator(
  components: ReadonlyMap<string, Schema>,
  toJsonValue: (schema: Schema, value: unknown) => unknown,
  validatorOf: ValidatorOf,
) {
  return (name: string, given: unknown, options?: ValidateOptions): ValidationResult => {
    const schema = components.get(name);
    if (!schema) {
      const advice = didYouMean(name, components.keys());
      throw new RangeError(`The document has no component schema ${quote(name)}.${advice}`);
    }
    let result: unknown;
    try {
      const value = toJsonValue(schema, given);
      result =
        value === undefined
          ? refused('required', 'is required', given)
          : validatorOf(schema, { ...options, bigIntegers: lastConversion.hasBigIntegers })(value);
    } catch (error) {
      if (!(error instanceof TooDeep)) throw error;
      result = refused('depth', error.message, given);
    }
    return result instanceof Invalid
      ? { valid: false, value: result.value, errors: result.issues }
      : { valid: true, value: result, errors: [] };
  };
}

function refused(code: string, message: string, value: unknown): Invalid {
  return new Invalid([{ in: 'body', path: '', code, message }], value);
}
