import { types } from 'node:util';
import type { Key } from '../../core/settings/source-location.js';
import { dayOf } from '../../core/time/days.js';
import { isDate, type JsonObject, setOwn } from '../../core/values.js';
import { propertiesBefore } from '../walk/index.js';
import { contentsOrStandIn, Unwritable } from './unwritable.js';

/** Past any honest value, and well short of the stack's end. */
export const MAX_DEPTH = 500;

export class TooDeep extends Error {
  override readonly message = `is circular, or nested more than ${MAX_DEPTH} levels deep`;
}

/** What the last call of `toJsonValue` found, kept here so that the call allocates nothing. */
export const lastConversion = {
  hasBigIntegers: false,
  /** If it was asked to look: the day of each `Date` at midnight, by that date's JSON. */
  days: undefined as Map<unknown, string> | undefined,
};

let looksForDays = false;

/**
 * The value that a client would parse out of `JSON.stringify(value)`, but that a `Map`, a `Set` and
 * their kin keep their contents. Whatever is plain data already is given back as it is, so the
 * usual reply costs one walk and no copy.
 */
export function toJsonValue(value: unknown, notesDays = false): unknown {
  lastConversion.hasBigIntegers = false;
  lastConversion.days = undefined;
  looksForDays = notesDays;
  return convert(value, '', 0);
}

function convert(value: unknown, key: Key, depth: number): unknown {
  if (typeof value !== 'object' && typeof value !== 'bigint') return convertScalar(value);
  if (value === null) return null;
  const { toJSON } = value as { toJSON?: unknown };
  const json: unknown = typeof toJSON === 'function' ? ownJson(value, toJSON, key) : value;
  if (typeof json !== 'object' || json === null) return convertScalar(json);
  if (depth > MAX_DEPTH) throw new TooDeep();
  if (Array.isArray(json)) return convertList(json, depth + 1);
  return Object.getPrototypeOf(json) === Object.prototype
    ? convertPlain(json as JsonObject, depth + 1)
    : convertInstance(json, depth + 1);
}

function ownJson(value: unknown, toJSON: unknown, key: Key): unknown {
  if (value instanceof Unwritable) return value;
  const json = (toJSON as (key: string) => unknown).call(value, String(key));
  const day = looksForDays && isDate(value) && dayOf(value);
  if (day) lastConversion.days = (lastConversion.days ?? new Map()).set(json, day);
  return json;
}

function convertScalar(value: unknown): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (typeof value !== 'bigint') return undefined;
  if (Number.isSafeInteger(Number(value))) return Number(value);
  lastConversion.hasBigIntegers = true;
  return value;
}

function convertList(list: unknown[], depth: number): unknown[] {
  // A list with its own `toJSON` must not be asked again when it is serialized.
  let copy = 'toJSON' in list ? Array.from(list) : undefined;
  for (let index = 0; index < list.length; index++) {
    const item = list[index];
    const result = convert(item, index, depth) ?? null;
    if (result === item) continue;
    copy ??= Array.from(list);
    copy[index] = result;
  }
  return copy ?? list;
}

function convertPlain(object: JsonObject, depth: number): JsonObject {
  let copy: JsonObject | undefined;
  let count = 0;
  for (const name in object) {
    count++;
    const member = object[name];
    const result = typeof member === 'string' ? member : convert(member, name, depth);
    if (!copy && (result !== member || result === undefined)) copy = propertiesBefore(name, object);
    if (copy && result !== undefined) setOwn<unknown>(copy, name, result);
  }
  // A property that is not enumerable is not sent, and the schema must not find it.
  return copy ?? (Object.getOwnPropertyNames(object).length === count ? object : { ...object });
}

/** Only its own properties are sent, so only they may be seen by the schema. */
function convertInstance(instance: object, depth: number): unknown {
  if (types.isBoxedPrimitive(instance)) return convertScalar(instance.valueOf());
  const contents = contentsOrStandIn(instance);
  if (contents instanceof Unwritable) return contents;
  if (Array.isArray(contents)) return convertList(contents, depth);
  return convertPlain(contents === instance ? { ...instance } : (contents as JsonObject), depth);
}
