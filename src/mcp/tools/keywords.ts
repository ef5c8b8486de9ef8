import { rounded } from '../../core/json/large-integers.js';
import { nativePattern } from '../../core/model/pattern/index.js';
import type { Schema } from '../../core/model/schema/index.js';
import type { JsonObject } from '../../core/values.js';

// biome-ignore format: a table
const COPIED = [
  'title', 'description', 'deprecated', 'enum', 'const', 'format', 'contentMediaType',
  'contentEncoding', 'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf',
  'minLength', 'maxLength', 'minItems', 'maxItems', 'uniqueItems', 'maxProperties',
] as const;

const COMMON_FORMAT = /^(date|time|date-time|duration|email|hostname|ipv[46]|uri|uuid)$/;

/** The keywords that hold no schema and name no property. */
export function plainKeywordsOf(schema: Schema, isInput: boolean): JsonObject {
  const json = typeKeywordOf(schema.type);
  for (const keyword of COPIED) {
    if (schema[keyword] !== undefined) json[keyword] = rounded(schema[keyword]);
  }
  // Validators refuse an empty list.
  if (schema.enum?.length === 0) return { not: {} };
  const pattern = schema.pattern === undefined ? undefined : portablePattern(schema.pattern);
  if (pattern !== undefined) json.pattern = pattern;
  if (!isInput) {
    // A client that divides in floating point finds that 19.99 is no multiple of 0.01.
    if (!Number.isInteger(json.multipleOf)) delete json.multipleOf;
    // And it warns of each format that it does not know.
    if (!COMMON_FORMAT.test(schema.format ?? '')) delete json.format;
    return json;
  }
  if (schema.default !== undefined) json.default = rounded(schema.default);
  // An example of an object would show the properties that are left out.
  const examples = schema.examples?.filter((example) => typeof example !== 'object');
  if (examples?.length) json.examples = rounded(examples);
  return json;
}

export function typeKeywordOf(types: Iterable<string> = []): JsonObject {
  const [first, ...others] = new Set(types);
  return first === undefined ? {} : { type: others.length > 0 ? [first, ...others] : first };
}

/** A client compiles a pattern with the `u` flag. `undefined` if it has no such spelling. */
export function portablePattern(source: string): string | undefined {
  const native = nativePattern(source);
  if (native.flags !== 'u' || native.source === '(?:)') return undefined;
  // `source` escapes every slash.
  return native.source.replaceAll('\\/', '/') === source ? source : native.source;
}
