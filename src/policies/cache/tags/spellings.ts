import { isIPv6 } from 'node:net';
import { partsOf, possiblePartsOf } from '../../../core/model/schema/graph.js';
import type { Schema } from '../../../core/model/schema/index.js';
import { typesOf } from '../../../core/model/schema/types.js';

/** Gives one spelling for all that mean the same. Text of another kind is left as it is. */
export type Respell = (text: string) => string;

const UUID = String.raw`(?:urn:uuid:)?([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})`;
const WHOLE_UUID = new RegExp(`^${UUID}$`, 'i');
const EACH_UUID = new RegExp(UUID, 'gi');
const DATE_TIME = /^(\d{4}-\d\d-\d\d)[t ](\d\d:\d\d:\d\d)(?:\.(\d*[1-9])?0*)?(z|[+-]\d\d:\d\d)$/i;

const lowerId = (_: string, id: string) => id.toLowerCase();
const uuid: Respell = (text) => text.replace(WHOLE_UUID, lowerId);

const number: Respell = (text) => {
  // Digit by digit, since a double would make one of two large integers.
  const [, sign, digits] = /^([+-]?)(\d+)(?:\.0*)?$/.exec(text) ?? [];
  if (digits) return String(BigInt(sign === '-' ? `-${digits}` : digits));
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? String(Number(text)) : text;
};

const dateTime: Respell = (text) => {
  const [, date, time, fraction, offset] = DATE_TIME.exec(text) ?? [];
  if (!offset) return text;
  return `${date}T${time}${fraction ? `.${fraction}` : ''}${offset.replace(/z|\+00:00/, 'Z')}`;
};

const ipv6: Respell = (text) =>
  isIPv6(text) && !text.includes('%') ? new URL(`http://[${text}]`).hostname.slice(1, -1) : text;

const email: Respell = (text) => text.replace(/@[^@]*$/, (domain) => domain.toLowerCase());

const BY_FORMAT = new Map<string | undefined, Respell>([
  ['date-time', dateTime],
  ['email', email],
  ['hostname', (text) => text.toLowerCase()],
  ['int32', number],
  ['int64', number],
  ['ipv6', ipv6],
]);

/** `undefined` if each value of this schema has one spelling, as far as the document says. */
export function usualSpelling(schema: Schema): Respell | undefined {
  if (possiblePartsOf(schema).some(({ format }) => format === 'uuid' || format === 'guid')) {
    return uuid;
  }
  const types = typesOf(schema);
  if (types?.has('integer') && !types.has('string')) return number;
  const byFormat = partsOf(schema).map(({ format }) => BY_FORMAT.get(format));
  return byFormat.find(Boolean);
}

/** For tags, which may be too wide but never too narrow: whatever looks like a UUID is one. */
export function withLowerUuids(text: string): string {
  return text.length < 36 ? text : text.replace(EACH_UUID, lowerId);
}

/** Also for tags: a reply may show a time's offset, but a write at any offset is to that instant. */
export function tagSpelling(usual: Respell | undefined): Respell {
  if (usual === dateTime) return (text) => inUtc(dateTime(text));
  return usual ? (text) => withLowerUuids(usual(text)) : withLowerUuids;
}

function inUtc(text: string): string {
  const [, date, time, fraction, offset] = DATE_TIME.exec(text) ?? [];
  const instant = offset && new Date(`${date}T${time}${offset}`).toJSON();
  return instant ? instant.replace('.000', fraction ? `.${fraction}` : '') : text;
}
