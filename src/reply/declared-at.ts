import { possiblePartsOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';
import { itemSchemaOf, propertySchemaOf } from '../core/model/schema/members.js';
import type { SourceLocation } from '../core/settings/source-location.js';
import { unescapePointerKey } from '../core/settings/source-location.js';

/** Where a schema describes the member at a JSON Pointer, or the nearest one that holds it. */
export function locationOfMember(root: Schema, pointer: string): SourceLocation | undefined {
  let schema: Schema | undefined = root;
  let where = locationOf(root);
  for (const segment of pointer.split('/').slice(1)) {
    const name = unescapePointerKey(segment);
    const holder: Schema | undefined = possiblePartsOf(schema).find((part) =>
      part.properties?.has(name),
    );
    const item: Schema | undefined =
      !holder && /^\d+$/.test(name) ? itemSchemaOf(schema, Number(name)) : undefined;
    schema = item ?? propertySchemaOf(schema, name);
    if (!schema) break;
    // The property's own line, even if its schema is a reference.
    where = holder?.where?.at('properties').at(name) ?? locationOf(schema) ?? where;
  }
  return where;
}

function locationOf(schema: Schema): SourceLocation | undefined {
  return possiblePartsOf(schema).find((part) => part.where)?.where;
}
