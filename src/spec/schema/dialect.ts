import type { Schema } from '../../core/model/schema/index.js';
import type { ObjectNode } from '../node.js';
import { type KeywordContext, namesIn } from './keywords.js';

/** Turns the keywords of OpenAPI 3.0 and of older drafts into those of JSON Schema 2020-12. */
export function modernize(schema: Schema, node: ObjectNode, context: KeywordContext): void {
  const { value } = node;
  const { reader, child } = context;
  if (value.exclusiveMinimum === true && schema.minimum !== undefined) {
    schema.exclusiveMinimum = schema.minimum;
    delete schema.minimum;
  }
  if (value.exclusiveMaximum === true && schema.maximum !== undefined) {
    schema.exclusiveMaximum = schema.maximum;
    delete schema.maximum;
  }
  if (Array.isArray(value.items)) {
    if (value.items.length > 0) schema.prefixItems = reader.list(node.at('items'))?.map(child);
    if (value.additionalItems !== undefined) schema.items = child(node.at('additionalItems'));
  }
  if (value.dependencies !== undefined) splitDependencies(schema, node, context);
  if (value.example !== undefined || Array.isArray(value.examples)) {
    schema.examples = [
      ...(value.example === undefined ? [] : [value.example]),
      ...(Array.isArray(value.examples) ? value.examples : []),
    ];
  }
}

function splitDependencies(schema: Schema, node: ObjectNode, { reader, child }: KeywordContext) {
  const names = new Map(schema.dependentRequired);
  const schemas = new Map(schema.dependentSchemas);
  for (const [name, entry] of reader.entries(node.at('dependencies'))) {
    if (Array.isArray(entry.value)) names.set(name, namesIn(entry, reader) ?? []);
    else schemas.set(name, child(entry));
  }
  if (names.size > 0) schema.dependentRequired = names;
  if (schemas.size > 0) schema.dependentSchemas = schemas;
}

/**
 * Applies `nullable: true`, and gives the schemas that it had to make. Beside `allOf` and its kin
 * it lets null past them: that is how generators write a nullable reference.
 */
export function allowNull(schema: Schema): Schema[] {
  const { where, type, allOf, anyOf, oneOf, discriminator } = schema;
  if (type && !type.includes('null')) schema.type = [...type, 'null'];
  if (!allOf && !anyOf && !oneOf) return [];

  const onlyNull: Schema = { type: ['null'] };
  const lone = allOf?.length === 1 && !anyOf && !oneOf && !discriminator ? allOf[0] : undefined;
  const composed: Schema = lone ?? {
    where,
    ...(allOf && { allOf }),
    ...(anyOf && { anyOf }),
    ...(oneOf && { oneOf }),
    ...(discriminator && (anyOf || oneOf) && { discriminator }),
  };
  delete schema.allOf;
  delete schema.oneOf;
  if (anyOf || oneOf) delete schema.discriminator;
  // A parent's discriminator would take the new `anyOf` for its branches.
  const choice: Schema = schema.discriminator ? {} : schema;
  choice.anyOf = [composed, onlyNull];
  if (choice !== schema) schema.allOf = [choice];
  return [onlyNull, ...(lone ? [] : [composed]), ...(choice === schema ? [] : [choice])];
}
