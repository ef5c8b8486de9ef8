import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { possiblePartsOf } from '../../../core/model/schema/graph.js';
import { isError, isPlainObject, type JsonObject, own, setOwn } from '../../../core/values.js';
import { aliasedName } from '../../../schema/aliases.js';
import type { Check } from '../../check.js';
import type { Setup } from '../../setup.js';
import { decodeBytes } from '../../text/decoding.js';
import type { ExpectedType } from '../../text/expected-type.js';
import { parseJson } from '../../text/json.js';
import { typed } from '../../text/typed.js';
import { below, Unreadable } from '../../unreadable.js';
import { tooLarge } from '../receive/stream.js';

/**
 * Decodes the fields that the `base64Fields` option names. A schema is held against the decoded
 * value, unless it can only be describing the text that was sent.
 */
export function withBase64Fields(check: Check, body: ExpectedType, setup: Setup): Check {
  const { base64Fields, bodyLimit } = setup.settings;
  if (base64Fields.length === 0) return check;
  const parts = possiblePartsOf(body.schema);
  return (value, context, issues) => {
    if (!isPlainObject(value)) return check(value, context, issues);
    const early: JsonObject = {};
    const late: JsonObject = {};
    let room = bodyLimit;
    for (const name of base64Fields) {
      const text = own(value, name);
      if (typeof text !== 'string') continue;
      try {
        const expected = body.property(name);
        const bytes = inflate(fromBase64(text), room);
        if (!bytes) throw tooLarge(bodyLimit, 'The decoded body');
        room -= bytes.length;
        const decoded = contentOf(bytes, expected, setup);
        const isOfWire = expected.isEncoded || (expected.isOnlyText && typeof decoded !== 'string');
        setOwn(isOfWire ? late : early, name, decoded);
      } catch (thrown) {
        throw below(name, thrown);
      }
    }
    const checked = check({ ...value, ...early }, context, issues);
    if (!isPlainObject(checked)) return checked;
    const result = { ...checked };
    for (const [name, decoded] of Object.entries(late)) {
      const alias = aliasedName(name, parts);
      setOwn(result, Object.hasOwn(checked, alias) ? alias : name, decoded);
    }
    return result;
  };
}

function fromBase64(text: string): Buffer {
  const digits = text.replace(/\r?\n/g, '').replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1)
    throw new Unreadable('is not valid base64');
  return Buffer.from(digits, 'base64');
}

/** `undefined` if the result would not fit in the room. */
function inflate(bytes: Buffer, room: number): Buffer | undefined {
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  // Brotli has no mark of its own, and text can begin as zlib does, so both have to be tried.
  const ways = isUtf8(bytes) ? [unzipSync] : [unzipSync, brotliDecompressSync];
  for (const decompress of bytes.length > 2 ? ways : []) {
    try {
      const result = decompress(bytes, { maxOutputLength: room + 1 });
      if (result.length > 0 || isGzip) return result.length > room ? undefined : result;
    } catch (error) {
      if (isError(error) && error.name === 'RangeError') return undefined;
      if (isGzip) throw new Unreadable('is not valid gzip');
    }
  }
  return bytes.length > room ? undefined : bytes;
}

function contentOf(bytes: Buffer, expected: ExpectedType, setup: Setup): unknown {
  if (!isUtf8(bytes) && expected.takesText) return bytes;
  const text = decodeBytes(bytes);
  if (!/^\s*[[{]/.test(text)) return typed(text, expected, setup);
  try {
    return parseJson(text, expected, setup.bigIntegers);
  } catch (thrown) {
    if (expected.takesText && (thrown as Unreadable).code === 'malformed') return text;
    throw thrown;
  }
}
