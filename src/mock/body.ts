import { fromJson, toJson } from '../core/json/index.js';
import { closeness, isJsonType, isRange } from '../core/model/media-type.js';
import type { Media } from '../core/model/operation.js';
import { describesOnlyStructure } from '../core/model/schema/implied-types.js';
import { areScalar, typesOf } from '../core/model/schema/types.js';
import { recordSchemaOf, sequenceKindOf } from '../core/model/sequences.js';
import { isObject } from '../core/values.js';
import { type Fits, sampleOf } from './sample/index.js';
import { toXml } from './xml.js';

const STREAMED_ITEMS = 3;
const CONCRETE_TYPES = ['application/json', 'text/plain', 'application/octet-stream'];

/** The type to send for a declared type or range. */
export function contentTypeOf({ type, declaredAs, schema }: Media): string {
  if (!isRange(type)) return declaredAs;
  const candidates = schema?.format === 'binary' ? CONCRETE_TYPES.toReversed() : CONCRETE_TYPES;
  const usual = candidates.find((candidate) => closeness(type, candidate) > 0);
  return usual ?? type.replace('*', type === 'image/*' ? 'png' : 'example');
}

/** An example as a handler would return it, or `undefined` if it breaks its schema. */
export function bodyFromExample(example: unknown, media: Media, fits: Fits): unknown {
  if (sequenceKindOf(media.type)) return streamFromExample(example, media, fits);
  const { schema = {} } = media;
  const isText = typeof example === 'string';
  if (isText && !carriesJson(media) && !areScalar(typesOf(schema))) {
    // JSON under text/plain is held to the schema as it is sent.
    const json = media.type === 'text/plain' ? parsed(example) : undefined;
    return json && describesOnlyStructure(schema) && !fits(schema, json) ? undefined : example;
  }
  // Examples of JSON are often written as text.
  const candidates = isText && carriesJson(media) ? [parsed(example), example] : [example];
  const value = candidates.find((one) => one !== undefined && fits(schema, one));
  return value === undefined ? undefined : encoded(value, media);
}

/** A sample as a handler would return it, or `undefined` if none fits. */
export function bodyFromSchema(media: Media, fits: Fits): unknown {
  if (sequenceKindOf(media.type)) {
    const schema = recordSchemaOf(media) ?? {};
    const items = Array.from({ length: STREAMED_ITEMS }, (_, n) => sampleOf(schema, fits, n));
    return items[0] === undefined ? undefined : items.filter((item) => item !== undefined);
  }
  const value = sampleOf(media.schema ?? (carriesJson(media) ? {} : { type: ['string'] }), fits);
  return value === undefined ? undefined : encoded(value, media);
}

function streamFromExample(example: unknown, media: Media, fits: Fits): unknown {
  const schema = recordSchemaOf(media);
  if (!schema) return example;
  const isLines = typeof example === 'string' && sequenceKindOf(media.type) !== 'events';
  const items = isLines ? example.trim().split(/\s*\n/).map(parsed) : [example].flat();
  return items.every((item) => item !== undefined && fits(schema, item)) ? items : undefined;
}

function carriesJson(media: Media): boolean {
  return isJsonType(isRange(media.type) ? contentTypeOf(media) : media.type);
}

function encoded(value: unknown, media: Media): unknown {
  if (carriesJson(media)) return value;
  if (typeof value !== 'object') return String(value);
  if (media.type === 'application/x-www-form-urlencoded' && isObject(value)) return value;
  if (/[/+]xml$/.test(media.type)) return toXml(value, media.schema);
  // JSON is YAML too, and for any other type it at least shows the members.
  return media.type === 'text/csv' ? toCsv([value].flat()) : toJson(value);
}

function toCsv(rows: unknown[]): string {
  const cell = (value: unknown) => {
    const text = typeof value === 'string' ? value : value === undefined ? '' : toJson(value);
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const names = [...new Set(rows.filter(isObject).flatMap(Object.keys))];
  const table = rows.map((row) => (isObject(row) ? names.map((name) => row[name]) : [row].flat()));
  const lines = names.length > 0 ? [names, ...table] : table;
  return lines.map((line) => `${line.map(cell).join(',')}\r\n`).join('');
}

/** The object or list that a text spells in JSON. */
function parsed(text: string): unknown {
  try {
    const value = fromJson(text);
    return typeof value === 'object' ? value : undefined;
  } catch {
    return undefined;
  }
}
