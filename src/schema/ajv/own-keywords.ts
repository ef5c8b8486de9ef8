import { BOUNDS, boundForNumbers } from '../../core/json/large-integers.js';
import type { Schema } from '../../core/model/schema/index.js';
import type { JsonObject } from '../../core/values.js';
import type { InstanceLocation } from '../instance-location.js';
import type { Compiler } from './compiler.js';
import { exactResults } from './numbers.js';

const COPIED = [
  'type',
  'enum',
  'const',
  'multipleOf',
  'minLength',
  'maxLength',
  'pattern',
  'minItems',
  'maxItems',
  'minProperties',
  'maxProperties',
] as const;

/** The keywords that look at a value itself and need no other schema, as Ajv takes them. */
export function ownKeywordsOf(schema: Schema, compiler: Compiler): JsonObject {
  const keywords: JsonObject = {};
  for (const name of COPIED) if (schema[name] !== undefined) keywords[name] = schema[name];
  for (const name of BOUNDS) {
    if (schema[name] !== undefined) keywords[name] = boundForNumbers(name, schema[name]);
  }
  if (schema.type?.length === 0) keywords.enum = [];
  if (schema.uniqueItems) keywords.uniqueItems = true;
  if (schema.format && (compiler.formats.get(schema.format) ?? true) !== true) {
    keywords.format = schema.format;
  }
  for (const name of compiler.userKeywords) {
    const declared = schema.extensions?.get(name);
    if (declared) keywords[name] = declared.value;
  }
  return keywords;
}

export interface Failure {
  readonly keyword: string;
  readonly message?: string | undefined;
}

export type FailureFinder = (
  value: unknown,
  at: InstanceLocation | undefined,
) => readonly Failure[];

/** Lists which of a schema's own keywords a value breaks. */
export function failureFinderOf(schema: Schema, compiler: Compiler): FailureFinder {
  const validate = compiler.compile(ownKeywordsOf(schema, compiler), 'errors');
  const find: FailureFinder = (value, at) => (validate(value, at) ? [] : (validate.errors ?? []));
  return (value, at) => {
    if (typeof value !== 'bigint') return find(value, at);
    const exact = exactResults(schema, value);
    const rounded = Math.max(-Number.MAX_VALUE, Math.min(Number(value), Number.MAX_VALUE));
    const broken = Object.keys(exact).filter((keyword) => !exact[keyword]);
    return [
      ...find(rounded, at).filter(({ keyword }) => !Object.hasOwn(exact, keyword)),
      ...broken.map((keyword) => ({ keyword })),
    ];
  };
}
