import { partsOf, possiblePartsOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';
import { declaredNames, namedDeclarations } from '../core/model/schema/parts.js';
import type { Faults } from '../core/settings/faults.js';
import { quote } from '../core/settings/suggest.js';

const ALIAS = 'x-alias';

/** The name that `x-alias` gives to a property with this schema. */
function propertyAliasOf(property: Schema): string | undefined {
  return partsOf(property)
    .map((part) => part.extensions?.get(ALIAS)?.value)
    .find((alias) => typeof alias === 'string');
}

/** The handler's name for a property of the object that these parts describe. */
export function aliasedName(name: string, parts: readonly Schema[]): string {
  const declared = namedDeclarations(parts, name);
  return declared.map(propertyAliasOf).find((alias) => alias !== undefined) ?? name;
}

/** The aliases among the properties of these parts, by declared name. */
export function aliasesIn(parts: readonly Schema[]): Map<string, string> {
  const named = declaredNames(parts).map((name) => [name, aliasedName(name, parts)] as const);
  return new Map(named.filter(([name, alias]) => name !== alias));
}

/** The declared names that a key of a renamed object may stand for, in any branch of its schema. */
export function namesBehind(key: string, schema: Schema): string[] {
  const parts = possiblePartsOf(schema);
  return declaredNames(parts).filter((name) =>
    parts.some((part) => aliasedName(name, [part]) === key),
  );
}

/** Reports each `x-alias` on a schema that renames nothing, or would overwrite another property. */
export function checkAliases(schemas: readonly Schema[], faults: Faults): void {
  const marked = schemas.filter(({ extensions }) => extensions?.has(ALIAS));
  if (marked.length === 0) return;
  const properties = new Set(
    schemas.flatMap((schema) => [...(schema.properties?.values() ?? [])].flatMap(partsOf)),
  );
  for (const schema of marked) {
    const declared = schema.extensions?.get(ALIAS);
    if (!declared || (properties.has(schema) && typeof declared.value === 'string')) continue;
    const message = `${ALIAS} has no effect here. It belongs on a parameter or a property, and its value is a name.`;
    faults.warn('document_flaw', message, declared.where);
  }
  for (const schema of schemas) {
    // Two branches may give one alias to different properties, since a value takes only one.
    for (const branch of possiblePartsOf(schema)) {
      checkDistinct([...partsOf(schema), ...partsOf(branch)], faults);
    }
  }
}

function checkDistinct(parts: readonly Schema[], faults: Faults): void {
  const names = declaredNames(parts);
  for (const [name, alias] of aliasesIn(parts)) {
    const rival = names.find((other) => other !== name && aliasedName(other, parts) === alias);
    const holder = parts.find(({ properties }) => properties?.has(name));
    if (rival === undefined || !holder?.where) continue;
    const message = `${ALIAS} ${quote(alias)} of ${quote(name)} is taken by the property ${quote(rival)}. Choose another name.`;
    faults.error('invalid_extension', message, holder.where.at('properties').at(name));
  }
}
