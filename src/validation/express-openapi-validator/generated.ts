import type { KeywordDefinition } from 'ajv';
import type { Schema } from '../../core/model/schema/index.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { brokenBound, isNumberPattern } from '../../schema/numeric-text.js';

const KEYWORD = 'x-numeric-text';

/** Holds a string to the bounds of the number that it spells. */
export const NUMERIC_TEXT: KeywordDefinition = {
  keyword: KEYWORD,
  type: 'string',
  errors: false,
  error: { message: 'must be within the bounds of its number' },
  validate: (bounds: Schema, text: string) => brokenBound(bounds, text) === undefined,
};

/** Changes the library's copy of a document so that what .NET and pydantic write is read as meant. */
export function adaptGenerated(node: unknown): void {
  if (typeof node !== 'object' || node === null) return;
  for (const [key, child] of Object.entries(node)) {
    if (key !== 'enum' && key !== 'const') adaptGenerated(child);
  }
  if (!isObject(node)) return;
  if (isNumberPattern(node.pattern)) node[KEYWORD] = boundsOf(node);
  const mapping = isObject(node.discriminator) && node.discriminator.mapping;
  if (isObject(mapping) && Object.values(mapping).some(isObject)) dropDiscriminators(node);
}

/** The library would take that of a nested union for the outer one's. */
function dropDiscriminators(schema: unknown): void {
  const branches = isObject(schema) && (schema.oneOf ?? schema.anyOf);
  if (!Array.isArray(branches)) return;
  delete (schema as JsonObject).discriminator;
  branches.forEach(dropDiscriminators);
}

/** OpenAPI 3.0 makes a bound exclusive with a flag beside it. */
function boundsOf({ minimum, maximum, multipleOf, format, ...others }: JsonObject): JsonObject {
  const exclusive = (given: unknown, bound: unknown) =>
    typeof given === 'number' ? given : given === true ? bound : undefined;
  return {
    ...{ minimum, maximum, multipleOf, format },
    exclusiveMinimum: exclusive(others.exclusiveMinimum, minimum),
    exclusiveMaximum: exclusive(others.exclusiveMaximum, maximum),
  };
}
