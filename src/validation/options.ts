import type { ValuesOf } from '../core/settings/read.js';
import { anyObject, boolean, choice, object, optional } from '../core/settings/types.js';
import { type RequestOptions, requestOptions } from '../request/options.js';
import { type SchemaOptions, schemaOptions } from '../schema/options.js';
import { type RuleOptions, ruleOptions } from './rules/options.js';
import { modeFields } from './x-validation.js';

export interface ValidationOptions extends SchemaOptions, RequestOptions, RuleOptions {
  /**
   * How requests and replies are checked. `x-validation` overrides it for an operation, all but
   * `engine` and `options`.
   *
   * @example
   * validation: { responses: 'log', unknownQuery: 'ignore' }
   */
  validation?: {
    /** Default `'compiled'`. */
    engine?: 'compiled' | 'express-openapi-validator';
    /** express-openapi-validator's own options, for that engine. */
    options?: Record<string, unknown>;
    /** `false` still parses. `'collect'` runs the handler anyway, with `issues`. Default true. */
    requests?: boolean | 'collect';
    /** A reply that breaks the document becomes a 500, or is logged. Default `'enforce'`. */
    responses?: 'enforce' | 'log' | 'off';
    /** For a query parameter that is not declared. `'keep'` leaves it in `query`. Default `'reject'`. */
    unknownQuery?: 'reject' | 'ignore' | 'keep';
    /**
     * Drops `readOnly` properties from a request body, and those that its schema forbids.
     * `'failing'` also drops invalid additional ones, and `'all'` every undeclared one. Default false.
     */
    removeAdditional?: boolean | 'all' | 'failing';
    /** For a single-valued parameter that is sent twice. Default `'reject'`. */
    repeated?: 'reject' | 'last';
    /** For an integer that a number cannot hold exactly. Default `'reject'`. */
    bigIntegers?: 'reject' | 'bigint';
    /**
     * For a request body, such as XML, that has a schema and no parser. `'accept'` hands it to the
     * handler unchecked, and the boot warns of that. `'reject'` answers 415. Default `'accept'`.
     *
     * @example
     * validation: { unparsed: 'reject' }
     */
    unparsed?: 'accept' | 'reject';
    /**
     * `'unread'` leaves the request's stream to a middleware or the handler. Only its presence and
     * its media type are checked. It is mostly set for one operation, in `x-validation`.
     *
     * @example
     * validation: { body: 'unread' } // for a proxy
     */
    body?: 'read' | 'unread';
    /**
     * Whether a request body gets the defaults of its schema. Unset, it does, and the boot warns of
     * each PATCH that has some. A merge patch never gets any, and parameters always do.
     *
     * @example
     * validation: { defaults: false }
     */
    defaults?: boolean;
    /** Drops undeclared properties from replies. Default false. */
    mask?: boolean;
  };
  /**
   * Wraps JSON replies as `{ status: 'ok', code, result }` and errors as
   * `{ status: 'error', code, error }`. Default false.
   */
  envelope?: boolean;
  /** On AWS Lambda, sends every body in base64, and not only binary ones. Default false. */
  base64Replies?: boolean;
}

export const validationOptions = {
  ...schemaOptions,
  ...requestOptions,
  ...ruleOptions,
  validation: optional(
    object({
      engine: optional(
        choice('compiled', 'express-openapi-validator'),
        'What checks values against their schemas.',
        'compiled',
      ),
      options: optional(anyObject, "express-openapi-validator's own options, for that engine."),
      ...modeFields,
    }),
    'How requests and replies are checked.',
    {},
  ),
  envelope: optional(boolean, 'Wrap JSON replies and errors as { status, code, … }.', false),
  base64Replies: optional(boolean, 'On AWS Lambda, send every body in base64.', false),
};

export type ValidationSettings = ValuesOf<typeof validationOptions>;
