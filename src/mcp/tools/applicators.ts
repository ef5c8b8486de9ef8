import { tagsByBranch } from '../../core/model/schema/discriminator.js';
import { partsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { plainKeywordsOf, portablePattern } from './keywords.js';

/** What the keywords that hold subschemas need from the writer of the whole. */
export interface WritingContext {
  readonly isInput: boolean;
  /** The properties to leave out of this schema. */
  readonly hidden: ReadonlySet<string>;
  hasHidden(schema: Schema): boolean;
  /** Writes a subschema that stands by itself, such as a property's. */
  write(schema: Schema): JsonObject | false;
  /** Writes a part or a branch, which leaves out the same properties. */
  writeBeside(schema: Schema): JsonObject | false;
}

/** The keywords of one schema. */
export function jsonSchemaOf(schema: Schema, context: WritingContext): JsonObject {
  const own = {
    ...plainKeywordsOf(schema, context.isInput),
    ...memberKeywords(schema, context),
    ...(context.isInput && conditionKeywords(schema, context)),
  };
  return withBranches(own, schema, context);
}

function memberKeywords(schema: Schema, context: WritingContext): JsonObject {
  const { hidden, write } = context;
  const { properties, patternProperties = [], prefixItems, items, additionalProperties } = schema;
  const json: JsonObject = {};
  const required = [...new Set(schema.required)].filter((name) => !hidden.has(name));
  if (properties) {
    const shown = [...properties].filter(([name]) => !hidden.has(name));
    // Clients of 2025 take only an object as the schema of a property.
    json.properties = Object.fromEntries(
      shown.map(([name, one]) => [name, write(one) || { not: {} }]),
    );
  }
  if (required.length > 0) json.required = required;
  const patterns = [...patternProperties].map(([text, one]) => [portablePattern(text), write(one)]);
  const portable = patterns.filter(([pattern]) => pattern !== undefined);
  if (portable.length > 0) json.patternProperties = Object.fromEntries(portable);
  if (additionalProperties && portable.length === patterns.length) {
    json.additionalProperties = write(additionalProperties);
  }
  if (prefixItems?.length) json.prefixItems = prefixItems.map((item) => write(item));
  if (items) json.items = write(items);
  return json;
}

function conditionKeywords(schema: Schema, context: WritingContext): JsonObject {
  const { hidden, hasHidden } = context;
  const { minProperties, minContains, maxContains, dependentRequired, dependentSchemas } = schema;
  const write = (one: Schema | undefined) => one && context.write(one);
  const beside = (one: Schema | undefined) => one && context.writeBeside(one);
  const mapped = <T>(map: ReadonlyMap<string, T> | undefined, change: (value: T) => unknown) =>
    map && Object.fromEntries([...map].map(([name, value]) => [name, change(value)]));
  // A question about a hidden property would get another answer once that is left out.
  const canAsk = (one: Schema | undefined) => one && !hasHidden(one);
  const keywords = [
    ...Object.entries({
      minProperties,
      minContains,
      maxContains,
      contains: write(schema.contains),
      propertyNames: write(schema.propertyNames),
      unevaluatedItems: write(schema.unevaluatedItems),
      unevaluatedProperties: write(schema.unevaluatedProperties),
      not: canAsk(schema.not) ? write(schema.not) : undefined,
      dependentSchemas: mapped(dependentSchemas, beside),
      dependentRequired: mapped(dependentRequired, (names) =>
        names.filter((one) => !hidden.has(one)),
      ),
    }),
    ...(canAsk(schema.if)
      ? [
          ['if', write(schema.if)],
          ['then', beside(schema.ifTrue)],
          ['else', beside(schema.ifFalse)],
        ]
      : []),
  ];
  return Object.fromEntries(keywords.filter(([, value]) => value !== undefined));
}

function withBranches(json: JsonObject, schema: Schema, context: WritingContext): JsonObject {
  const { isInput, hidden, hasHidden, writeBeside } = context;
  const { allOf = [], anyOf, oneOf, discriminator } = schema;
  const parts = allOf.map((part) => writeBeside(part));
  const tagsOf = tagsByBranch(schema);
  const branchesOf = (branches: readonly Schema[]) =>
    branches.map((branch) => {
      const written = writeBeside(branch);
      const tags = tagsOf.get(branch);
      const name = discriminator?.propertyName;
      if (!isInput || name === undefined || hidden.has(name) || !tags) return written;
      // A model has no other way to learn the tag.
      const tag = { description: `One of: ${tags.join(', ')}` };
      return { allOf: [written], properties: { [name]: tag }, required: [name] };
    });
  if (anyOf?.length) json.anyOf = branchesOf(anyOf);
  if (oneOf?.length) {
    // Branches may overlap where a tag or a hidden property is all that tells them apart.
    const mayOverlap = (one: Schema) =>
      partsOf(one).some((part) => part.discriminator) || hasHidden(one);
    if (isInput && !discriminator && !oneOf.some(mayOverlap)) json.oneOf = branchesOf(oneOf);
    else if (json.anyOf) parts.push({ anyOf: branchesOf(oneOf) });
    else json.anyOf = branchesOf(oneOf);
  }
  const [only] = parts;
  const onlyDescribes = Object.keys(json).every((key) => key === 'description' || key === 'title');
  if (parts.length === 1 && isObject(only) && onlyDescribes) return { ...only, ...json };
  return parts.length > 0 ? { ...json, allOf: parts } : json;
}
