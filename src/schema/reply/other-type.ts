import { intendedTypesOf } from '../../core/model/schema/implied-types.js';
import type { Schema } from '../../core/model/schema/index.js';
import { itemSchemaOf } from '../../core/model/schema/members.js';
import { typeOfValue } from '../../core/model/schema/types.js';
import type { EffectiveSchema } from '../effective/model.js';

/** A schema may be a list of itself. */
const MAX_LIST_DEPTH = 4;

const itemSchemas = new WeakMap<Schema, Schema[]>();

/** Whether these schemas are all for another type of value, such as a row where rows are declared. */
export function isOfOtherType(schemas: readonly EffectiveSchema[], value: unknown): boolean {
  const type = typeOfValue(value);
  let isTyped = false;
  for (const { schema } of schemas) {
    const types = intendedTypesOf(schema);
    if (types.has(type)) return false;
    isTyped ||= types.size > 0;
  }
  return isTyped;
}

/** The schemas for an object that stands where a list of objects is declared. */
export function schemasOfRow(
  lists: readonly EffectiveSchema[],
  row: object,
): readonly EffectiveSchema[] | undefined {
  let schemas = lists;
  for (let depth = 0; depth < MAX_LIST_DEPTH; depth++) {
    schemas = schemas.flatMap(({ schema, registry }) =>
      itemsOf(schema).map((one) => registry.effectiveOf(one)),
    );
    if (schemas.length > 0 && !isOfOtherType(schemas, row)) return schemas;
  }
  return undefined;
}

function itemsOf(list: Schema): Schema[] {
  const found = itemSchemas.get(list) ?? [itemSchemaOf(list, 0) ?? []].flat();
  itemSchemas.set(list, found);
  return found;
}
