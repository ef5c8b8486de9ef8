import { partsOf } from './graph.js';
import type { Schema, SchemaType } from './index.js';

/** `undefined` stands for any. */
export type JsonTypes = ReadonlySet<SchemaType> | undefined;

const known = new WeakMap<Schema, JsonTypes>();

/**
 * The types that a schema admits, by `type`, `enum` and `const`, through `allOf`, `anyOf` and
 * `oneOf`. `undefined` means any. Where `number` is among them, so is `integer`.
 */
export function typesOf(schema: Schema): JsonTypes {
  if (known.has(schema)) return known.get(schema);
  // A branch that leads back here adds no limit of its own.
  known.set(schema, undefined);
  const types = partsOf(schema)
    .flatMap((part) => [
      part.never && new Set<SchemaType>(),
      part.type && new Set(part.type.includes('number') ? [...part.type, 'integer'] : part.type),
      part.enum && typesAmong(part.enum),
      part.const === undefined ? undefined : typesAmong([part.const]),
      part.anyOf && union(part.anyOf.map(typesOf)),
      part.oneOf && union(part.oneOf.map(typesOf)),
    ])
    .reduce<JsonTypes>((all, next) => commonTypes(all, next as JsonTypes), undefined);
  known.set(schema, types);
  return types;
}

/** The narrowest JSON type of a value. */
export function typeOfValue(value: unknown): SchemaType {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (typeof value === 'bigint' || Number.isInteger(value)) return 'integer';
  const type = typeof value;
  return type === 'string' || type === 'number' || type === 'boolean' ? type : 'object';
}

export function admits(schema: Schema, type: SchemaType): boolean {
  return typesOf(schema)?.has(type) ?? true;
}

export function isOnlyNull(schema: Schema): boolean {
  const types = typesOf(schema);
  return types?.size === 1 && types.has('null');
}

/** Whether these rule out both objects and arrays. */
export function areScalar(types: JsonTypes): boolean {
  return types !== undefined && !types.has('object') && !types.has('array');
}

function typesAmong(values: readonly unknown[]): JsonTypes {
  const types = new Set(values.map(typeOfValue));
  return types.has('number') ? types.add('integer') : types;
}

function union(sets: JsonTypes[]): JsonTypes {
  return sets.includes(undefined) ? undefined : new Set(sets.flatMap((set) => [...(set ?? [])]));
}

export function commonTypes(a: JsonTypes, b: JsonTypes): JsonTypes {
  return a && b ? new Set([...a].filter((type) => b.has(type))) : (a ?? b);
}
