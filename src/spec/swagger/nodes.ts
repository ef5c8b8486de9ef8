// The converted document is made of nodes of the user's own, so each value keeps its file and line.
import { mapScalars } from '../../core/json/map-scalars.js';
import { isExtension } from '../extensions.js';
import { Node, type ObjectNode } from '../node.js';
import type { Reader } from '../reader.js';
import { objectOf } from '../resolution/composed.js';

export type FieldNodes = Map<string, Node>;

/** What it takes to carry `x-` fields over. */
export interface ExtensionContext {
  readonly reader: Reader;
  /** The names of specwire's own `x-` fields. */
  readonly ownFields: ReadonlySet<string>;
}

/** A value that the document implies, and that stands where `home` does. */
export function implied(value: unknown, home: Node): Node {
  return new Node(value, home.where, home.scope);
}

/** An object of those fields that are there, which stands where `home` does. */
export function assemble(
  home: Node,
  fields: Record<string, Node | undefined>,
  more: Iterable<[string, Node]> = [],
): Node {
  const present = Object.entries(fields).filter((field): field is [string, Node] => !!field[1]);
  return objectOf(new Map([...present, ...more]), home);
}

/** An object of named entries, unless there are none. */
export function mapOf(entries: Iterable<[string, Node]>, home: Node): Node | undefined {
  const fields = new Map(entries);
  return fields.size > 0 ? objectOf(fields, home) : undefined;
}

/** The `x-` fields, and those of `names`, which mean the same in OpenAPI 3. */
export function carriedOver(
  node: ObjectNode,
  names: string,
  context: ExtensionContext,
): FieldNodes {
  const wanted = names.split(' ');
  const fields: FieldNodes = new Map();
  for (const [key, field] of node.fields()) {
    let carried = wanted.includes(key) ? field : undefined;
    if (isExtension(key)) carried = extensionOf(key, field, context);
    if (carried) fields.set(key, carried);
  }
  return fields;
}

export function extensionOf(key: string, field: Node, { reader, ownFields }: ExtensionContext) {
  if (ownFields.has(key)) return reader.setting(field);
  const value = mapScalars(field.value, repointed);
  return value === field.value ? field : implied(value, field);
}

/** Another tool's field is data, but a reference to a definition in it should still lead there. */
function repointed(value: unknown, key: string): unknown {
  const isReference = key === '$ref' && typeof value === 'string';
  return isReference ? value.replace(/^#\/definitions\//, '#/components/schemas/') : value;
}
