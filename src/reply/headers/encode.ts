import { validateHeaderName, validateHeaderValue } from 'node:http';
import { contentsOf } from '../../core/collections.js';
import type { ReplyHeaders } from '../../core/http/reply.js';
import { delimiterOf } from '../../core/model/collection-format.js';
import { isJsonType } from '../../core/model/media-type.js';
import type { Parameter } from '../../core/model/operation.js';
import { quote } from '../../core/settings/suggest.js';
import { dayOf } from '../../core/time/days.js';
import { isDate, isMap, isSet, setOwn } from '../../core/values.js';
import { uncheckedJson } from '../unchecked-json.js';

export type WireHeaders = Record<string, string | string[]>;

/** A handler's headers as they go on the wire. Throws for one that HTTP cannot carry. */
export function encodeHeaders(
  given: ReplyHeaders,
  declared: ReadonlyMap<string, Parameter>,
  conceal?: (name: string, value: unknown) => unknown,
): WireHeaders {
  const headers: WireHeaders = {};
  for (const [givenName, entry] of Object.entries(given)) {
    const value = isMap(entry) || isSet(entry) ? contentsOf(entry) : entry;
    if (value === undefined || value === null) continue;
    validateHeaderName(givenName);
    const name = givenName.toLowerCase();
    if (name === 'set-cookie') {
      const cookies = [value].flat().map((cookie) => legal(name, String(cookie)));
      headers[name] = [headers[name] ?? [], cookies].flat();
    } else if (name !== 'transfer-encoding') {
      const shown = conceal ? conceal(name, value) : value;
      setOwn<WireHeaders[string]>(
        headers,
        name,
        legal(name, textOf(name, shown, declared.get(name))),
      );
    }
  }
  return headers;
}

function legal(name: string, text: string): string {
  validateHeaderValue(name, text);
  return text;
}

function textOf(name: string, value: unknown, declared: Parameter | undefined): string {
  if (typeof value === 'string') return value;
  if (declared?.content && isJsonType(declared.content.type)) return inAscii(uncheckedJson(value));
  const scalar = (item: unknown) => scalarText(name, item, declared);
  if (Array.isArray(value))
    return value.map(scalar).join(declared ? (delimiterOf(declared.schema) ?? ',') : ', ');
  if (!isRecord(value)) return scalar(value);
  return Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => `${key}${declared?.explode ? '=' : ','}${scalar(item)}`)
    .join(',');
}

function scalarText(name: string, value: unknown, declared: Parameter | undefined): string {
  if (isDate(value) && !Number.isNaN(value.getTime())) {
    const format = declared?.schema.format;
    if (format === 'date') return dayOf(value) ?? value.toISOString().slice(0, 10);
    return format === 'date-time' ? value.toISOString() : value.toUTCString();
  }
  const hasNoText =
    isDate(value) ||
    typeof value === 'function' ||
    (typeof value === 'number' && !Number.isFinite(value)) ||
    isRecord(value) ||
    (typeof value === 'object' && /^\[object [\w ]+\]$/.test(String(value)));
  if (hasNoText) throw new TypeError(`The reply header ${quote(name)} has no form as text`);
  return String(value);
}

/** An object with no text of its own, unlike a `URL`. */
export function isRecord(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return typeof value.toString !== 'function' || String(value) === '[object Object]';
}

/** JSON as a header can carry it. */
export function inAscii(json: string): string {
  return json.replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
