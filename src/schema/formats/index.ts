import type { Format } from 'ajv';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import {
  isEmail,
  isJsonPointer,
  isJsonPointerFragment,
  isRelativeJsonPointer,
  isUri,
  isUriReference,
  isUriTemplate,
} from './addresses.js';
import { isDateTime, isFullDate, isFullTime } from './calendar.js';

/** Each integer format's lowest value, and the first that is too high. */
export const INTEGER_RANGES: ReadonlyMap<string, readonly [number, number]> = new Map(
  [8, 16, 32, 64].flatMap((bits): [string, [number, number]][] => [
    [`int${bits}`, [-(2 ** (bits - 1)), 2 ** (bits - 1)]],
    [`uint${bits}`, [0, 2 ** bits]],
  ]),
);

/** In OpenAPI's registry or JSON Schema, but only a hint here. */
const HINTS = `binary password double decimal decimal128 double-int char commonmark html http-date
  media-range idn-email idn-hostname iri iri-reference date-time-local time-local unixtime`;

/** The formats of ajv-formats that have a test here with the same results, for text of any length. */
export const RESTATED_FORMATS: ReadonlyMap<string, Format> = new Map([
  ['email', isEmail],
  ['json-pointer', isJsonPointer],
  ['json-pointer-uri-fragment', isJsonPointerFragment],
  ['relative-json-pointer', isRelativeJsonPointer],
  ['uri', isUri],
  ['uri-reference', isUriReference],
  ['uri-template', isUriTemplate],
]);

export const BUILT_IN_FORMATS: ReadonlyMap<string, Format> = new Map<string, Format>([
  ...Object.entries(fullFormats),
  ...RESTATED_FORMATS,
  ...HINTS.split(/\s+/).map((name): [string, Format] => [name, true]),
  ...[...INTEGER_RANGES].map(([name, [lowest, beyond]]): [string, Format] => [
    name,
    numeric((value) => Number.isInteger(value) && value >= lowest && value < beyond),
  ]),
  ['float', numeric((value) => Number.isFinite(Math.fround(value)))],
  // These replace ajv-formats' own: its dates are slow and take offsets that RFC 3339 does not,
  // its `byte` passes any text with one good line, and its `url` can backtrack for minutes.
  ['date', isFullDate],
  ['time', isFullTime],
  ['date-time', isDateTime],
  ['byte', (text) => text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text)],
  ['url', (text) => /^(?:https?|ftp):\/\/\S+$/i.test(text) && URL.canParse(text)],
  ['base64url', /^[\w-]*={0,2}$/],
  ['credit-card', isCardNumber],
  ['hex-color', /^#?(?:[\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i],
  ['hexadecimal', /^(?:0x)?[\da-f]+$/i],
  ['alpha', /^[a-z]+$/i],
  ['alphanumeric', /^[a-z\d]+$/i],
  ['numeric', /^[+-]?(?:\d+(?:\.\d+)?|\.\d+)$/],
]);

function numeric(validate: (value: number) => boolean): Format {
  return { type: 'number', validate };
}

/** 12 to 19 digits, perhaps in groups, that pass the Luhn check. */
function isCardNumber(text: string): boolean {
  if (!/^\d(?:[ -]?\d){11,18}$/.test(text)) return false;
  const digits = [...text.replace(/\D/g, '')].reverse().map(Number);
  const weighed = digits.map((digit, index) => (index % 2 ? digit * 2 : digit));
  return weighed.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}
