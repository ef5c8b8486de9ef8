import type { DeclaredResponse, Media, Operation } from '../core/model/operation.js';
import { describesStructure } from '../core/model/schema/implied-types.js';
import type { Schema } from '../core/model/schema/index.js';
import { contentSchemasOf, propertySchemaOf } from '../core/model/schema/members.js';
import { describesEvents, recordSchemaOf, sequenceKindOf } from '../core/model/sequences.js';

/** Every schema of a body or a response header. What is `writeOnly` in one may be echoed in any reply. */
export function schemasOfOperation({ requestBody, responses }: Operation): Schema[] {
  const all = [...responses.values()];
  return [...(requestBody?.content ?? []), ...all.flatMap(({ content }) => content)]
    .flatMap(({ schema, itemSchema }) => [schema ?? [], itemSchema ?? []].flat())
    .concat(all.flatMap(({ headers }) => headers.map(({ schema }) => schema)));
}

/**
 * What says which properties to drop from a body that its response does not describe: the schemas
 * of that response, else those of its range of statuses, else those of all responses.
 */
export function nearestSchemaFor({ responses }: Operation, statusKey: string): Schema {
  const schemasOf = (isNear: (key: string) => boolean) =>
    [...responses].flatMap(([key, response]) => (isNear(key) ? bodySchemasOf(response) : []));
  const nearest = [
    schemasOf((key) => key === statusKey),
    schemasOf((key) => key[0] === statusKey[0]),
    schemasOf(() => true),
  ].find((schemas) => schemas.length > 0);
  const allOf = [...new Set(nearest)];
  return allOf.length === 1 ? (allOf[0] as Schema) : { allOf };
}

/** Whether a media type has a schema for objects or lists, and not just for text or a file. */
export function describesBody(media: Media): boolean {
  return valueSchemasOf(media).length > 0;
}

function bodySchemasOf({ content }: DeclaredResponse): Schema[] {
  return content.flatMap(valueSchemasOf);
}

/** Of a stream, those of one record; of server-sent events, those of their data. */
export function valueSchemasOf(media: Media): Schema[] {
  const sequence = sequenceKindOf(media.type);
  let schema = sequence ? recordSchemaOf(media) : (media.schema ?? media.itemSchema);
  if (schema && sequence === 'events' && describesEvents(schema)) {
    schema = propertySchemaOf(schema, 'data');
  }
  return schema ? [schema, ...contentSchemasOf(schema)].filter(describesStructure) : [];
}
