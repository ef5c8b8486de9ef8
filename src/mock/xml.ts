import { partsOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';
import { itemSchemaOf, propertySchemaOf } from '../core/model/schema/members.js';
import { isObject } from '../core/values.js';

interface Hints {
  name?: string;
  attribute?: boolean;
  wrapped?: boolean;
}

/** A sample as XML, by the `name`, `attribute` and `wrapped` of each schema's `xml`. */
export function toXml(value: unknown, schema: Schema = {}): string {
  const root = element(schema.name ?? 'root', value, schema, true);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}`;
}

function element(fallback: string, value: unknown, schema: Schema = {}, isRoot = false): string {
  const hints = hintsOf(schema);
  const name = legalName(hints.name ?? fallback);
  if (Array.isArray(value)) {
    const itemSchema = itemSchemaOf(schema);
    const itemName = isRoot ? (itemSchema?.name ?? 'item') : fallback;
    const items = value.map((item) => element(itemName, item, itemSchema)).join('');
    return hints.wrapped || isRoot ? `<${name}>${items}</${name}>` : items;
  }
  if (!isObject(value)) return `<${name}>${escaped(value)}</${name}>`;
  let [attributes, children] = ['', ''];
  for (const [key, member] of Object.entries(value)) {
    const memberSchema = propertySchemaOf(schema, key) ?? {};
    const own = hintsOf(memberSchema);
    if (own.attribute) attributes += ` ${legalName(own.name ?? key)}="${escaped(member)}"`;
    else children += element(key, member, memberSchema);
  }
  return `<${name}${attributes}>${children}</${name}>`;
}

function hintsOf(schema: Schema): Hints {
  const found = partsOf(schema).map((part) => part.extensions?.get('xml')?.value);
  return found.find(isObject) ?? {};
}

function legalName(name: unknown): string {
  return String(name).replace(/[^\p{L}\d_.-]|^(?=[\d.-]|$)/gu, '_');
}

function escaped(value: unknown): string {
  return String(value ?? '').replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
