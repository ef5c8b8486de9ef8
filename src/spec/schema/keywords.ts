import type { Schema, SchemaType } from '../../core/model/schema/index.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { isObject } from '../../core/values.js';
import type { Node, ObjectNode } from '../node.js';
import { type Reader, textOf } from '../reader.js';
import { checkPattern } from './patterns.js';

export interface KeywordContext {
  readonly reader: Reader;
  child(node: Node): Schema;
}

/** Gives a keyword's well-formed value, or `undefined` to leave it out. */
type ReadKeyword = (schema: ObjectNode, key: string, context: KeywordContext) => unknown;

const TYPES: SchemaType[] = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object'];

const HARMLESS_BESIDE_REF = new Set(['title', 'description', 'type', 'deprecated']);

const asWritten: ReadKeyword = ({ value }, key) => value[key];
const prose: ReadKeyword = ({ value }, key) => textOf(value[key]);
const flag: ReadKeyword = (node, key, { reader }) => reader.flag(node, key);
const subschema: ReadKeyword = (node, key, { child }) => child(node.at(key));

const subschemas: ReadKeyword = (node, key, { reader, child }) => {
  const list = reader.list(node.at(key));
  if (list?.length !== 0) return list?.map(child);
  return reader.flaw(`an empty ${key} is ignored.`, node.at(key));
};

const schemaMap: ReadKeyword = (node, key, { reader, child }) =>
  new Map(reader.entries(node.at(key)).map(([name, entry]) => [name, child(entry)]));

function numeric(
  expected: string,
  isSound: (value: number) => boolean,
  isExact = true,
): ReadKeyword {
  return (node, key, { reader }) => {
    const written = node.value[key];
    const isQuoted = typeof written === 'string' && written.trim() !== '';
    const value = isQuoted || typeof written === 'bigint' ? Number(written) : written;
    // YAML's `.inf` is no bound at all.
    if (value === (/max/i.test(key) ? Infinity : -Infinity)) return undefined;
    if (typeof value !== 'number' || !Number.isFinite(value) || !isSound(value)) {
      return reader.refuse(node.at(key), expected);
    }
    if (isQuoted) reader.flaw(`${key} should be a number, without quotes.`, node.at(key));
    const isLarge = isExact && !Number.isSafeInteger(value) && typeof written !== 'number';
    return isLarge && /^-?\d+$/.test(String(written)) ? BigInt(String(written)) : value;
  };
}

const bound = numeric('a number', () => true);
const count = numeric(
  'a whole number, 0 or more',
  (value) => Number.isInteger(value) && value >= 0,
  false,
);

// The flag of OpenAPI 3.0 is left to the dialect.
const exclusiveBound: ReadKeyword = (node, key, context) =>
  typeof node.value[key] === 'boolean' ? undefined : bound(node, key, context);

const type: ReadKeyword = (node, key, { reader }) => {
  if (TYPES.includes(node.value.type as SchemaType)) return [node.value.type];
  if (isObject(node.value.type)) return reader.refuse(node.at(key), 'a name or a list of names');
  const types = new Set<SchemaType>();
  // YAML reads an unquoted `null` as no text.
  for (const name of [node.value.type].flat().map(String)) {
    const known = TYPES.find((candidate) => candidate === name);
    if (known) types.add(known);
    else {
      const advice =
        name === 'file'
          ? ' Use "type: string" with "format: binary".'
          : didYouMean(name, TYPES, `Choose from: ${TYPES.join(', ')}.`);
      reader.error(`there is no type ${quote(name)}.${advice}`, node.at(key));
    }
  }
  return types.size > 0 ? [...types] : undefined;
};

const required: ReadKeyword = (node, key, { reader }) => {
  if (typeof node.value[key] !== 'boolean') return namesIn(node.at(key), reader);
  const message = 'required must be a list of names, on the object that has the properties.';
  return reader[node.value[key] ? 'error' : 'flaw'](message, node.at(key));
};

export function namesIn(node: Node, reader: Reader): string[] | undefined {
  const list = reader.list(node);
  return list && [...new Set(list.flatMap((entry) => reader.name(entry) ?? []))];
}

const pattern: ReadKeyword = (node, key, { reader }) => {
  const text = reader.name(node.at(key));
  return text && checkPattern(text, node.at(key), reader);
};

const patternProperties: ReadKeyword = (node, key, { reader, child }) =>
  new Map(
    reader
      .entries(node.at(key))
      .filter(([text, entry]) => checkPattern(text, entry, reader) !== undefined)
      .map(([text, entry]) => [text, child(entry)]),
  );

const dependentRequired: ReadKeyword = (node, key, { reader }) =>
  new Map(reader.entries(node.at(key)).map(([name, list]) => [name, namesIn(list, reader) ?? []]));

const enumeration: ReadKeyword = (node, key, { reader }) =>
  Array.isArray(node.value.enum)
    ? node.value.enum
    : reader.list(node.at(key))?.map(({ value }) => value);

// The tuples of older drafts are left to the dialect.
const items: ReadKeyword = (node, key, context) =>
  Array.isArray(node.value.items) ? undefined : subschema(node, key, context);

const READERS: [ReadKeyword, string][] = [
  [type, 'type'],
  [enumeration, 'enum'],
  [asWritten, 'const default'],
  [bound, 'minimum maximum'],
  [exclusiveBound, 'exclusiveMinimum exclusiveMaximum'],
  [numeric('a number above 0', (value) => value > 0), 'multipleOf'],
  [count, 'minLength maxLength minItems maxItems minContains maxContains'],
  [count, 'minProperties maxProperties'],
  [pattern, 'pattern'],
  [prose, 'format contentMediaType contentEncoding title description'],
  [flag, 'uniqueItems readOnly writeOnly'],
  [({ value }) => value.deprecated === true || undefined, 'deprecated'],
  [required, 'required'],
  [dependentRequired, 'dependentRequired'],
  [items, 'items'],
  [subschema, 'unevaluatedItems contains additionalProperties unevaluatedProperties'],
  [subschema, 'propertyNames contentSchema not if then else'],
  [subschemas, 'allOf anyOf oneOf prefixItems'],
  [schemaMap, 'properties dependentSchemas'],
  [patternProperties, 'patternProperties'],
];

/** Whether a keyword is missed where a version ignores it beside a `$ref`. */
export function isLostBesideRef(key: string): boolean {
  return (KEYWORDS.has(key) || key === 'nullable') && !HARMLESS_BESIDE_REF.has(key);
}

/** The keywords that mean the same in every version. */
export const KEYWORDS: ReadonlyMap<string, ReadKeyword> = new Map(
  READERS.flatMap(([read, keys]) => keys.split(' ').map((key) => [key, read])),
);
