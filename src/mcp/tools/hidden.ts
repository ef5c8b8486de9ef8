import { possiblePartsOf } from '../../core/model/schema/graph.js';
import { HiddenProperties } from '../../core/model/schema/hidden-properties.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isReadOnly, isWriteOnly } from '../../core/model/schema/members.js';
import { declaredNames, requiredNames } from '../../core/model/schema/parts.js';

export type HiddenNames = (schema: Schema) => readonly string[];

/** Every name that a schema declares or requires, here or in any part or branch. */
export function mentionedNames(schema: Schema): string[] {
  const parts = possiblePartsOf(schema);
  return [...new Set([...declaredNames(parts), ...requiredNames(parts)])];
}

export const readOnlyNames = namesThat(isReadOnly);
export const writeOnlyNames = namesThat(isWriteOnly);

function namesThat(hides: (property: Schema) => boolean): HiddenNames {
  // The tools of one document share most of their schemas.
  const known = new WeakMap<Schema, readonly string[]>();
  return (schema) => {
    let names = known.get(schema);
    if (!names) {
      const hidden = new HiddenProperties(schema, hides);
      names = mentionedNames(schema).filter((name) => hidden.has(name));
      known.set(schema, names);
    }
    return names;
  };
}
