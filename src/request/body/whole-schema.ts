import type { Media } from '../../core/model/operation.js';
import type { Schema } from '../../core/model/schema/index.js';

/** What describes a whole request body, which is a list if its items have a schema. */
export function wholeSchemaOf({ schema, itemSchema }: Media): Schema | undefined {
  if (!itemSchema) return schema;
  const list: Schema = { type: ['array'], items: itemSchema };
  return schema ? { allOf: [schema, list] } : list;
}
