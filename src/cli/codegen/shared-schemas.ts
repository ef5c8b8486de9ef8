import type { ApiDocument, Operation } from '../../core/model/operation.js';
import {
  mappedSchemasOf,
  subschemasOf,
  unmappedSubschemasOf,
} from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';

/**
 * The schemas that get a declaration of their own: the components, and any other that is used
 * twice. Every cycle has one of those in it, and no schema is written out more than once a variant.
 */
export function sharedSchemas(document: ApiDocument): Set<Schema> {
  const shared = new Set(document.schemas.values());
  const seen = new Set(shared);
  const use = (schema: Schema | undefined) => {
    if (!schema) return;
    if (seen.has(schema) && (schema.contentSchema || subschemasOf(schema).length > 0))
      shared.add(schema);
    seen.add(schema);
  };
  document.operations.flatMap(schemasOf).forEach(use);
  for (const schema of seen) {
    [...unmappedSubschemasOf(schema), schema.contentSchema].forEach(use);
    for (const target of mappedSchemasOf(schema)) {
      shared.add(target);
      seen.add(target);
    }
  }
  return shared;
}

function schemasOf({ parameters, requestBody, responses }: Operation): (Schema | undefined)[] {
  const bodies = [requestBody, ...responses.values()].flatMap((body) => body?.content ?? []);
  return [
    ...parameters.map(({ schema }) => schema),
    ...bodies.flatMap(({ schema, itemSchema }) => [schema, itemSchema]),
  ];
}
