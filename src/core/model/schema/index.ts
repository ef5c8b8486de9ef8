import type { SourceLocation } from '../../settings/source-location.js';
import type { Extensions } from '../extension.js';

export type SchemaType = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';

/**
 * A schema of any OpenAPI version, with the meaning of JSON Schema 2020-12.
 *
 * Schemas form a graph that may have cycles: a `$ref` is the very object that it names, and a
 * `$ref` with siblings is the first entry of `allOf`. `nullable` is `'null'` among the types.
 * `true` is a schema with no keywords, and `false` one with `never`. Every keyword that is
 * present is well formed, and every pattern compiles, with the `u` flag or without. An integer
 * that is too large for a number is a BigInt, in bounds and in values such as those of `enum`.
 */
export interface Schema {
  /** Absent on a schema that specwire puts together itself. */
  where?: SourceLocation;
  /** Its key under `components.schemas`, if it stands there. */
  name?: string;
  never?: true;

  type?: readonly SchemaType[];
  enum?: readonly unknown[];
  const?: unknown;

  minimum?: number | bigint;
  maximum?: number | bigint;
  exclusiveMinimum?: number | bigint;
  exclusiveMaximum?: number | bigint;
  multipleOf?: number | bigint;

  minLength?: number;
  maxLength?: number;
  pattern?: string;
  format?: string;
  contentMediaType?: string;
  contentEncoding?: string;
  contentSchema?: Schema;

  prefixItems?: readonly Schema[];
  items?: Schema;
  unevaluatedItems?: Schema;
  contains?: Schema;
  minContains?: number;
  maxContains?: number;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;

  properties?: ReadonlyMap<string, Schema>;
  patternProperties?: ReadonlyMap<string, Schema>;
  additionalProperties?: Schema;
  unevaluatedProperties?: Schema;
  propertyNames?: Schema;
  required?: readonly string[];
  dependentRequired?: ReadonlyMap<string, readonly string[]>;
  dependentSchemas?: ReadonlyMap<string, Schema>;
  minProperties?: number;
  maxProperties?: number;

  allOf?: readonly Schema[];
  anyOf?: readonly Schema[];
  oneOf?: readonly Schema[];
  not?: Schema;
  if?: Schema;
  /** JSON Schema's `then` and `else`; an object with a `then` looks like a promise. */
  ifTrue?: Schema;
  ifFalse?: Schema;
  discriminator?: Discriminator;

  default?: unknown;
  readOnly?: boolean;
  writeOnly?: boolean;
  title?: string;
  description?: string;
  deprecated?: boolean;
  /** `example` and `examples` together. */
  examples?: readonly unknown[];
  /** Every other key: `x-` fields, and keywords that the user may have registered. */
  extensions?: Extensions;
}

export interface Discriminator {
  readonly propertyName: string;
  /**
   * Explicit and implied entries alike. On a schema with `oneOf` or `anyOf` these are its
   * branches; on a parent without them, the schemas that extend it through `allOf`.
   */
  readonly mapping: ReadonlyMap<string, Schema>;
  readonly defaultMapping?: Schema | undefined;
}
