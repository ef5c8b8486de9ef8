import { partsOf, possiblePartsOf } from './graph.js';
import type { Schema } from './index.js';
import { maxNameLengthOf } from './lengths.js';
import { declarationsOf, declaredNames, schemasForItem, schemasForOtherNames } from './parts.js';
import { isOnlyNull, typesOf } from './types.js';

/** The names that `properties` declares, here or in any part or branch. */
export function propertyNamesOf(schema: Schema): string[] {
  return declaredNames(possiblePartsOf(schema));
}

/**
 * What describes a property, through `allOf`, `anyOf` and `oneOf`: its declarations by name or
 * pattern, else `additionalProperties`. It may be made anew on each call, so keep it.
 */
export function propertySchemaOf(schema: Schema, name: string): Schema | undefined {
  const maxNameLength = maxNameLengthOf(partsOf(schema));
  return (
    gather(schema, (parts) => parts.flatMap((part) => declarationsOf(part, name, maxNameLength))) ??
    gather(schema, (parts) => schemasForOtherNames(parts).filter(isSatisfiable))
  );
}

/** What describes the item at `index`; without one, the items after any `prefixItems`. */
export function itemSchemaOf(schema: Schema, index = Number.POSITIVE_INFINITY): Schema | undefined {
  return gather(schema, (parts) => schemasForItem(parts, index).filter(isSatisfiable));
}

/** What describes the value that a string encodes: each `contentSchema` that may apply. */
export function contentSchemasOf(schema: Schema): Schema[] {
  return possiblePartsOf(schema).flatMap((part) => part.contentSchema ?? []);
}

/** Whether a property with this schema may not be sent in a request. */
export function isReadOnly(property: Schema): boolean {
  return !sendable.has(property) && isMarked(property, 'readOnly', new Map());
}

const sendable = new WeakSet<Schema>();

/** The same schema for a parameter, which is there to be sent even if it reuses a read-only id. */
export function asSendable(schema: Schema): Schema {
  if (!isReadOnly(schema)) return schema;
  const wrapper = { allOf: [schema] };
  sendable.add(wrapper);
  return wrapper;
}

/** Whether a property with this schema is left out of a reply. */
export function isWriteOnly(property: Schema): boolean {
  return isMarked(property, 'writeOnly', new Map());
}

function isMarked(
  schema: Schema,
  mark: 'readOnly' | 'writeOnly',
  known: Map<Schema, boolean>,
): boolean {
  if (known.has(schema)) return known.get(schema) === true;
  known.set(schema, false);
  const allMarked = (branches: readonly Schema[] = []) => {
    const telling = branches.filter((branch) => !isOnlyNull(branch));
    return telling.length > 0 && telling.every((branch) => isMarked(branch, mark, known));
  };
  const marked = partsOf(schema).some(
    (part) =>
      part[mark] ||
      allMarked(part.anyOf) ||
      allMarked(part.oneOf) ||
      // A list of secrets is one, whereas a list of read-only ids is how a client names things.
      (mark === 'writeOnly' && part.items && isMarked(part.items, mark, known)),
  );
  known.set(schema, marked);
  return marked;
}

/** What the parts say of a member. Where that leaves its type open, what any branch says too. */
function gather(schema: Schema, pick: (parts: readonly Schema[]) => Schema[]): Schema | undefined {
  const parts = partsOf(schema);
  const certain = pick(parts);
  if (certain.some((found) => typesOf(found))) return joined('allOf', certain);
  const branches = possiblePartsOf(schema).slice(parts.length);
  const possible = joined(
    'anyOf',
    branches.flatMap((branch) => pick([branch])),
  );
  return joined('allOf', possible ? [...certain, possible] : certain);
}

function joined(keyword: 'allOf' | 'anyOf', schemas: Schema[]): Schema | undefined {
  return schemas.length > 1 ? { [keyword]: schemas } : schemas[0];
}

function isSatisfiable(schema: Schema): boolean {
  return !schema.never;
}
