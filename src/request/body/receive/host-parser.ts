import type { IncomingMessage } from 'node:http';
import { essenceOf, isJsonType, parametersOf } from '../../../core/model/media-type.js';
import { isObject } from '../../../core/values.js';
import { isUtf8Label } from '../../text/decoding.js';
import { assertShallow } from '../../text/json.js';
import type { Pair } from '../../text/pairs.js';
import { tooLarge } from './stream.js';

/** A request that has passed through a host's own body parser. */
type HostRequest = IncomingMessage & { body?: unknown; rawBody?: unknown };

export function hasBody(req: HostRequest): boolean {
  const { headers, rawBody } = req;
  const length = headers['content-length'];
  if (length !== undefined) return Number(length) > 0;
  if (Buffer.isBuffer(rawBody) || typeof rawBody === 'string') return rawBody.length > 0;
  if (headers['transfer-encoding'] === undefined) return rawBody !== undefined;
  // `express.json()` leaves `{}` for a body that ended with no bytes.
  return req.readableDidRead || !req.readableEnded;
}

export function wasRead(req: IncomingMessage): boolean {
  return req.readableDidRead || req.readableEnded || req.readableEncoding !== null;
}

/** The body's bytes if a host has kept them, and none of them if there is no body. */
export function keptBytes(req: HostRequest): Buffer | undefined {
  const { rawBody, body, headers } = req;
  if (Buffer.isBuffer(rawBody)) return rawBody;
  if (typeof rawBody === 'string') return Buffer.from(rawBody);
  if (Buffer.isBuffer(body)) return body;
  if (!hasBody(req)) return Buffer.alloc(0);
  // Text of any other length has been parsed or decoded, and would fail every signature.
  const length = headers['content-encoding'] ? undefined : Number(headers['content-length']);
  return typeof body === 'string' && Buffer.byteLength(body) === length
    ? Buffer.from(body)
    : undefined;
}

/** What the host left of the body: its bytes if it kept them, else its text, else its value. */
export function leftByHost(req: HostRequest, limit: number): unknown {
  const { rawBody, body, headers } = req;
  const left = Buffer.isBuffer(rawBody) || typeof rawBody === 'string' ? rawBody : body;
  if (left === undefined) {
    throw new Error(
      'Earlier middleware read the request body and left neither req.rawBody nor req.body. Mount the API before it.',
    );
  }
  const announced = headers['content-encoding'] ? undefined : headers['content-length'];
  if (sizeOf(left, announced) > limit) throw tooLarge(limit);
  const mayBeParsed = typeof left === 'string' && left !== rawBody;
  return mayBeParsed && isParsedString(left, headers['content-type'] ?? '', announced)
    ? JSON.stringify(left)
    : left;
}

/**
 * Whether a host has made this string of a JSON string literal, rather than kept the text of the
 * body. Only the length tells: the quotes are gone. So may be a BOM, which has three bytes.
 */
function isParsedString(left: string, contentType: string, announced: string | undefined): boolean {
  const lost = Number(announced) - Buffer.byteLength(left);
  const isJson = isJsonType(essenceOf(contentType));
  if (!(lost >= 2 && isJson && isUtf8Label(parametersOf(contentType).get('charset')))) return false;
  return lost !== 3 || !/^\s*[[{]/.test(left);
}

/** A form that the host parsed, as decoded pairs again. Nesting goes back into brackets. */
export function asPairs(form: unknown): Pair[] {
  const flatten = (name: string, value: unknown): Pair[] => {
    if (typeof value !== 'object' || value === null) return [[name, String(value)]];
    const isRepeat = Array.isArray(value) && value.every((item) => typeof item !== 'object');
    return Object.entries(value).flatMap(([key, member]) =>
      flatten(isRepeat ? name : `${name}[${key}]`, member),
    );
  };
  assertShallow(form);
  return Object.entries(isObject(form) ? form : {}).flatMap(([name, value]) =>
    flatten(name, value),
  );
}

function sizeOf(left: unknown, announced: string | undefined): number {
  if (Buffer.isBuffer(left)) return left.length;
  if (announced !== undefined) return Number(announced);
  if (typeof left === 'string') return Buffer.byteLength(left);
  assertShallow(left);
  return Buffer.byteLength(JSON.stringify(left));
}
