import { isObject, type JsonObject, setOwn } from '../../core/values.js';
import type { Node } from '../node.js';
import { referenceTo } from '../references/uri.js';
import type { Children } from '../schema/children.js';
import type { SchemaComponents } from './components.js';
import { writableAt } from './sharing.js';

/** Where things stand in the bundle. */
export interface Targets {
  readonly components: SchemaComponents;
  readonly children: Children | undefined;
  meaningOf(node: Node | undefined): Node | undefined;
  pointerFor(reference: Node | undefined): string | undefined;
}

/** Makes the discriminator in a schema's copy choose the same schemas within the bundle. */
export function repointDiscriminator(schema: Node, copy: JsonObject, targets: Targets): void {
  const { components, children, meaningOf, pointerFor } = targets;
  const adopt = (name: string, node: Node | undefined) =>
    node && components.pointerFor(node, `#/${name}`);
  const repoint = (holder: JsonObject, written: Node | undefined, key: string) => {
    const name = String(holder[key]);
    if (components.declares(name)) return;
    const pointer = pointerFor(written?.get(key)) ?? adopt(name, children?.beside(schema, name));
    if (pointer) setOwn<unknown>(holder, key, pointer);
  };
  const written = meaningOf(schema.at('discriminator'));
  const discriminator = writableAt(copy, 'discriminator');
  if (discriminator.defaultMapping) repoint(discriminator, written, 'defaultMapping');
  if (isObject(discriminator.mapping)) {
    const mapping = writableAt(discriminator, 'mapping');
    const entries = meaningOf(written?.at('mapping'));
    for (const key of Object.keys(mapping)) repoint(mapping, entries, key);
  }
  if (copy.oneOf || copy.anyOf) return;
  for (const [name, child] of children?.familyOf(schema) ?? []) {
    if (components.staysPut(child) || child.value === schema.value) continue;
    const pointer = adopt(name, child);
    // A child that has kept its name needs no entry.
    if (pointer === referenceTo(['components', 'schemas', name])) continue;
    const mapping = writableAt(discriminator, 'mapping');
    if (!Object.hasOwn(mapping, name)) setOwn<unknown>(mapping, name, pointer);
  }
}
