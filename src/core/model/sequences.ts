import type { Media } from './operation.js';
import type { Schema } from './schema/index.js';
import { itemSchemaOf, propertyNamesOf } from './schema/members.js';
import { typesOf } from './schema/types.js';

export const EVENT_FIELDS: readonly string[] = ['event', 'data', 'id', 'retry'];

const JSON_LINES = /^application\/(x-)?(ndjson|jsonl|json-?lines)$|\+(ndjson|jsonl)$/;

export type SequenceKind = 'events' | 'lines' | 'json-seq';

/** How a sequential media type sets its items apart. `undefined` for any other type. */
export function sequenceKindOf(type: string): SequenceKind | undefined {
  if (type === 'text/event-stream') return 'events';
  if (/[/+]json-seq$/.test(type)) return 'json-seq';
  return JSON_LINES.test(type) ? 'lines' : undefined;
}

/** Before `itemSchema`, documents described a stream as a list, as one item, or as mere text. */
export function recordSchemaOf({ itemSchema, schema }: Media): Schema | undefined {
  if (itemSchema || !schema) return itemSchema;
  const types = typesOf(schema);
  if (types?.has('array')) return itemSchemaOf(schema);
  return types?.has('string') ? undefined : schema;
}

/** OpenAPI 3.2 describes a server-sent event as a whole; many documents describe only its data. */
export function describesEvents(schema: Schema): boolean {
  const names = propertyNamesOf(schema);
  return (
    names.every((name) => EVENT_FIELDS.includes(name)) &&
    names.some((name) => name === 'data' || name === 'event')
  );
}
