import type { Fields } from '../core/settings/read.js';
import { isObject, type JsonObject } from '../core/values.js';

/** What plain data an option takes, as its JSON Schema says. */
export interface OptionNode {
  readonly path: readonly string[];
  /** The alternatives. None for an option that only code can supply. */
  readonly forms: readonly JsonObject[];
  readonly children: ReadonlyMap<string, OptionNode>;
}

export function optionTree(fields: Fields): OptionNode {
  const entries = Object.entries(fields).map(([name, field]) => [name, field.jsonSchema]);
  return nodeOf([], { properties: Object.fromEntries(entries) });
}

export function allows({ forms }: OptionNode, type: string): boolean {
  return forms.some((form) => [form.type].flat().includes(type));
}

/** Whether its keys are someone else's, as those of `https` are Node's. */
export function isOpen({ forms }: OptionNode): boolean {
  return forms.some((form) => form.type === 'object' && form.additionalProperties !== false);
}

export function descendants(node: OptionNode): OptionNode[] {
  return [...node.children.values()].flatMap((child) => [child, ...descendants(child)]);
}

function nodeOf(path: string[], schema: unknown): OptionNode {
  const forms = formsOf(schema);
  const properties = forms.flatMap((form) => Object.entries(form.properties ?? {}));
  const children = new Map(properties.map(([key, child]) => [key, nodeOf([...path, key], child)]));
  return { path, forms, children };
}

function formsOf(schema: unknown): JsonObject[] {
  if (!isObject(schema)) return [];
  return Array.isArray(schema.anyOf) ? schema.anyOf.flatMap(formsOf) : [schema];
}
