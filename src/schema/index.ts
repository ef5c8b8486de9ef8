/*
 * This folder validates a value against a schema, and changes the value as the schema asks.
 *
 * - effective/ has the central type: a schema as it applies in one direction, with `allOf` merged.
 * - ajv/ compiles its common keywords into a function. Ajv never sees a `$ref`.
 * - keywords/ has those that Ajv is not given: discriminators, large unions, `if`, `not` and more.
 * - issues/ says why a value is invalid. It runs only for one that is.
 * - request/ and reply/ validate a value of that kind, and have the visitors that change it: for
 *   transforms and defaults, or to leave out secrets. Each runs only if the schema calls for it.
 * - walk/ is what the visitors share, and writer/ is a faster path for the replies of busy operations.
 */

import type { Runtime } from '../core/http/runtime.js';
import { rounded } from '../core/json/large-integers.js';
import { reachableFrom, subschemasOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';
import type { RemoveAdditional } from '../core/model/validation-mode.js';
import type { Faults } from '../core/settings/faults.js';
import { Compiler } from './ajv/compiler.js';
import { checkAliases } from './aliases.js';
import { checkKeywords, checkSchemas } from './boot-checks/index.js';
import { warnOfUnboundedPatterns } from './boot-checks/unbounded-patterns.js';
import { Backlog } from './compile-ahead.js';
import { componentValidator, type ValidateOptions, type ValidationResult } from './component.js';
import type { Direction } from './effective/model.js';
import { endValidation } from './effective/progress.js';
import { registriesOf } from './effective/registry.js';
import { Annotations } from './extensions/annotations.js';
import { Feature, featuresOf } from './features.js';
import type { SchemaSettings } from './options.js';
import {
  type Concealment,
  type ReplyValidator,
  replyValidator,
  toJsonValueAs,
} from './reply/index.js';
import { secretsIn } from './reply/secrets.js';
import {
  type InputOptions,
  type InputValidator,
  inputValidator,
  remover,
  renamer,
} from './request/index.js';

export type { Tasks } from './compile-ahead.js';
export { findFeatures } from './features.js';
export { Invalid } from './invalid.js';
export { type Secrets, secretsIn } from './reply/secrets.js';
export type { Concealment, InputValidator, ReplyValidator };

/** Makes validators. Each compiles its top level at once, and the rest as values reach it. */
export interface Schemas {
  forRequest(schema: Schema, options?: InputOptions): InputValidator;
  /** Transforms, fills in defaults and parses, but refuses nothing. */
  completer(schema: Schema, options?: InputOptions): InputValidator;
  /** Applies `removeAdditional` to what another engine is about to check. */
  remover(schema: Schema, which: Exclude<RemoveAdditional, false>): (value: unknown) => unknown;
  /** Applies `x-alias` to what another engine has checked. Absent if there is nothing to rename. */
  renamer(schema: Schema): ((checked: unknown) => unknown) | undefined;
  forReply(schema: Schema, options?: Concealment): ReplyValidator;
  /** Leaves out what `forReply` does, but refuses nothing. Absent if there is nothing to leave out. */
  conceal(schema: Schema, options?: Concealment): ReplyValidator | undefined;
  /** Writes the days in a reply that nothing checks. Absent if the schema has no `format: date`. */
  dayWriter(schema: Schema | undefined): ReplyValidator | undefined;
  /** Whether plain JSON data is valid. It changes nothing, and gives no reasons. */
  fits(schema: Schema, value: unknown, direction?: Direction): boolean;
  /** Checks a value against `components.schemas[name]`. */
  validate(name: string, value: unknown, options?: ValidateOptions): ValidationResult;
  /** Checks a schema from outside the document, as the document's own are checked at boot. */
  adopt(schema: Schema, faults: Faults): void;
  /** For compiling ahead of the values. */
  readonly backlog: Backlog;
  /** A copy with the same settings and its own compiled code, which can be freed by itself. */
  fork(): Schemas;
}

export function createSchemas({ document, faults }: Runtime, settings: SchemaSettings): Schemas {
  const annotations = new Annotations(settings);
  const isSound = checkKeywords(settings, new Compiler(settings), faults);
  const usable = isSound ? settings : { ...settings, keywords: [] };
  checkSchemas(document.allSchemas, new Compiler(usable), annotations, faults);
  checkAliases(document.allSchemas, faults);
  warnOfUnboundedPatterns(document.allSchemas, faults);
  return schemasOf(document.schemas, usable, annotations);
}

function schemasOf(
  components: ReadonlyMap<string, Schema>,
  settings: SchemaSettings,
  annotations: Annotations,
): Schemas {
  const compiler = new Compiler(settings);
  const backlog = new Backlog(compiler);
  const [usual, withBigIntegers] = [registriesOf(compiler, false), registriesOf(compiler, true)];
  const effectiveOf = (schema: Schema, direction: Direction, bigIntegers = false) =>
    (bigIntegers ? withBigIntegers : usual)[direction].effectiveOf(schema);
  const effectiveForReply = (schema: Schema, bigIntegers: boolean) =>
    effectiveOf(schema, 'reply', bigIntegers);

  const toJsonValue = (schema: Schema, value: unknown) =>
    toJsonValueAs(effectiveOf(schema, 'reply'), value);

  const schemas: Schemas = {
    forRequest(schema, options) {
      const effective = backlog.prepare(effectiveOf(schema, 'request', options?.bigIntegers));
      return inputValidator(effective, annotations, true, options);
    },
    completer: (schema, options) =>
      inputValidator(
        effectiveOf(schema, 'request', options?.bigIntegers),
        annotations,
        false,
        options,
      ),
    remover: (schema, which) => remover(effectiveOf(schema, 'request'), which),
    renamer: (schema) =>
      featuresOf(schema) & Feature.alias ? renamer(effectiveOf(schema, 'request')) : undefined,
    forReply(schema, options = {}) {
      backlog.prepare(effectiveOf(schema, 'reply'));
      return replyValidator(schema, effectiveForReply, annotations, options, true);
    },
    conceal: (schema, options = {}) =>
      options.mask || options.secrets || secretsIn([schema])
        ? replyValidator(schema, effectiveForReply, annotations, options, false)
        : undefined,
    dayWriter: (schema) =>
      schema && featuresOf(schema) & Feature.date
        ? (value) => toJsonValue(schema, value)
        : undefined,
    fits(schema, value, direction = 'request') {
      try {
        return effectiveOf(schema, direction, rounded(value) !== value).matches(value);
      } finally {
        endValidation();
      }
    },
    validate: componentValidator(components, toJsonValue, (schema, { as, bigIntegers }) => {
      if (as === 'reply') return schemas.forReply(schema);
      const validator = inputValidator(
        effectiveOf(schema, as ?? 'plain', bigIntegers),
        annotations,
        true,
      );
      return (value) => validator(value, 'body');
    }),
    adopt(schema, faults) {
      const outside = reachableFrom(schema, (found) => (found.name ? [] : subschemasOf(found)));
      checkSchemas(outside, compiler, annotations, faults);
    },
    backlog,
    fork: () => schemasOf(components, settings, annotations),
  };
  return schemas;
}
