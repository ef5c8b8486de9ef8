import type { Schema } from './index.js';

type Edges = (schema: Schema) => Iterable<Schema | undefined>;

/** Everything that `edges` leads to, nearest first and once each, however deep or circular. */
export function reachableFrom(start: Schema, edges: Edges): Schema[] {
  const found = new Set([start]);
  for (const schema of found) {
    for (const next of edges(schema)) if (next) found.add(next);
  }
  return [...found];
}

/** The schemas that always describe a value: this one, and all that it takes in by `allOf`. */
export function partsOf(schema: Schema): Schema[] {
  return schema.allOf ? reachableFrom(schema, (part) => part.allOf ?? []) : [schema];
}

/** The schemas that may describe a value: the parts, and every branch that it could take. */
export function possiblePartsOf(schema: Schema): Schema[] {
  const found = new Set(partsOf(schema));
  const pending = branchesAmong([...found]);
  const followed = new Set<Schema>();
  for (const branch of pending) {
    if (followed.has(branch)) continue;
    followed.add(branch);
    const added = partsOf(branch).filter((part) => !found.has(part));
    for (const part of added) found.add(part);
    for (const next of branchesAmong(added, partsOf(branch))) pending.push(next);
  }
  return [...found];
}

function branchesAmong(parts: readonly Schema[], all = parts): Schema[] {
  return parts.flatMap((part) => [
    ...(isSettled(part, all) ? [] : alternativesOf(part)),
    ...conditionalsOf(part),
  ]);
}

/** What a schema chooses between, by `anyOf`, `oneOf` or its discriminator. */
export function alternativesOf(schema: Schema): Schema[] {
  return [...(schema.anyOf ?? []), ...(schema.oneOf ?? []), ...mappedSchemasOf(schema)];
}

/** What a schema's discriminator leads to. */
export function mappedSchemasOf({ discriminator }: Schema): Schema[] {
  if (!discriminator) return [];
  const { mapping, defaultMapping } = discriminator;
  return [...mapping.values(), ...(defaultMapping ? [defaultMapping] : [])];
}

/** Whether one of `parts` extends `parent` and is its alternative: a Cat is no other kind of Pet. */
export function isSettled(parent: Schema, parts: readonly Schema[]): boolean {
  if (parts.length === 1) return false;
  return alternativesOf(parent).some(
    (child) => child !== parent && parts.includes(child) && partsOf(child).includes(parent),
  );
}

/** The schemas that apply only under a condition: `then`, `else` and `dependentSchemas`. */
export function conditionalsOf({ ifTrue, ifFalse, dependentSchemas }: Schema): Schema[] {
  return [ifTrue, ifFalse, ...(dependentSchemas?.values() ?? [])].filter((found) => !!found);
}

/** The subschemas that JSON Schema itself knows of, which leaves out a discriminator's. */
export function unmappedSubschemasOf({ discriminator: _, ...schema }: Schema): Schema[] {
  return subschemasOf(schema);
}

/** Every schema that stands directly in this one, or that its discriminator leads to. */
export function subschemasOf(schema: Schema): Schema[] {
  return [
    ...(schema.allOf ?? []),
    ...alternativesOf(schema),
    ...conditionalsOf(schema),
    ...(schema.properties?.values() ?? []),
    ...(schema.patternProperties?.values() ?? []),
    ...(schema.prefixItems ?? []),
    schema.additionalProperties,
    schema.unevaluatedProperties,
    schema.propertyNames,
    schema.items,
    schema.unevaluatedItems,
    schema.contains,
    schema.not,
    schema.if,
  ].filter((found) => !!found);
}
