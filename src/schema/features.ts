import { subschemasOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';

/** Bits for the work that a value may need besides validation. */
export const Feature = {
  transform: 1,
  parse: 2,
  default: 4,
  writeOnly: 8,
  content: 16,
  alias: 32,
  date: 64,
} as const;

const SCHEMAS_PER_YIELD = 100;

const known = new WeakMap<Schema, number>();

/** The features of a schema and of all that it leads to. Each node is looked at once. */
export function featuresOf(root: Schema): number {
  if (!known.has(root)) Array.from(findFeatures(root));
  return known.get(root) ?? 0;
}

/** The subschemas, and the schema of what a string encodes. */
export function schemasBelow(schema: Schema): Schema[] {
  const below = subschemasOf(schema);
  return schema.contentSchema ? [...below, schema.contentSchema] : below;
}

/**
 * Works out `featuresOf` a little at a time. A request may come at any `yield`, so nothing is known
 * of a schema until all of it is.
 */
export function* findFeatures(root: Schema): Generator<void, void, void> {
  const found = new Map<Schema, number>();
  const referrers = new Map<Schema, Schema[]>([[root, []]]);
  const spreading: Schema[] = [];
  let count = 0;
  for (const schema of referrers.keys()) {
    const features = known.get(schema) ?? ownFeaturesOf(schema);
    found.set(schema, features);
    for (const below of known.has(schema) ? [] : schemasBelow(schema)) {
      if (!referrers.get(below)?.push(schema)) referrers.set(below, [schema]);
    }
    if (features) spreading.push(schema);
    if (++count % SCHEMAS_PER_YIELD === 0) yield;
  }
  for (const schema of spreading) {
    const features = found.get(schema) ?? 0;
    for (const referrer of referrers.get(schema) ?? []) {
      const before = found.get(referrer) ?? 0;
      if ((before | features) === before) continue;
      found.set(referrer, before | features);
      spreading.push(referrer);
    }
    if (++count % SCHEMAS_PER_YIELD === 0) yield;
  }
  for (const [schema, features] of found) {
    known.set(schema, features);
    if (++count % SCHEMAS_PER_YIELD === 0) yield;
  }
}

function ownFeaturesOf(schema: Schema): number {
  const { extensions } = schema;
  return (
    (extensions?.has('x-transform') ? Feature.transform : 0) |
    (extensions?.has('x-parse') ? Feature.parse : 0) |
    (schema.default !== undefined || extensions?.has('x-default-from') ? Feature.default : 0) |
    (extensions?.has('x-alias') ? Feature.alias : 0) |
    (schema.format === 'date' ? Feature.date : 0) |
    (schema.writeOnly ? Feature.writeOnly : 0) |
    (schema.contentSchema ? Feature.content : 0)
  );
}
