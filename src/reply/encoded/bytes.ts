import { TextDecoder } from 'node:util';
import zlib from 'node:zlib';
import { charsetByMark } from '../../core/http/charset.js';
import { startsAsJson } from '../../core/json/text.js';
import { essenceOf, isJsonType, parametersOf } from '../../core/model/media-type.js';
import type { WireHeaders } from '../headers/encode.js';
import { inUtf8 } from '../representations/representation.js';
import { MAX_HELD_BYTES } from '../stream/chunks.js';
import { FORM } from './form.js';

/** Gives the text to send in place of the handler's. */
export type Rewrite = (text: string) => unknown;

/** How much of a body is enough to tell whether it is JSON. */
export const HEAD_BYTES = 4096;

/** Rewrites the text that these bytes hold, and corrects the headers if it has changed. */
export function rewriteBytes(bytes: Buffer, headers: WireHeaders, rewrite: Rewrite): Buffer {
  const plain = isWorthInflating(headers) ? inflatedOrAsIs(bytes, headers) : bytes;
  const contentType = String(headers['content-type']);
  const type = essenceOf(contentType);
  const isText = type.startsWith('text/') || isJsonType(type) || type === FORM;
  if (!isText && !startsAsJson(textOf(plain.subarray(0, HEAD_BYTES), headers))) return bytes;
  const text = textOf(plain, headers);
  const rewritten = rewrite(text);
  if (rewritten === text) return bytes;
  delete headers['content-encoding'];
  if (/charset=/i.test(contentType)) headers['content-type'] = inUtf8(contentType);
  return Buffer.from(String(rewritten));
}

/** Compressed CSV, XML and files are left shut: they may be large, and are seldom JSON. */
export function isWorthInflating(headers: WireHeaders): boolean {
  if (headers['content-encoding'] === undefined) return false;
  const type = essenceOf(String(headers['content-type']));
  return type === 'text/plain' || type === FORM || isJsonType(type);
}

/** By the byte-order mark, else by the `charset`, else as UTF-8. */
export function textOf(bytes: Buffer, headers: WireHeaders): string {
  const charset =
    charsetByMark(bytes) ?? parametersOf(String(headers['content-type'])).get('charset');
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return bytes.toString();
  }
}

/** Undoes each `Content-Encoding`, the last one first. */
export function inflate(bytes: Buffer, codings: unknown): Buffer {
  const names =
    String(codings ?? '')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  return names.reduceRight<Buffer>((packed, name) => {
    if (name === 'identity') return packed;
    return decompressorOf(name, packed)(packed, { maxOutputLength: MAX_HELD_BYTES });
  }, bytes);
}

function decompressorOf(coding: string, [first = 0]: Buffer): typeof zlib.unzipSync {
  if (coding === 'br') return zlib.brotliDecompressSync;
  // Node has it from 22.15 on.
  const { zstdDecompressSync } = zlib as { zstdDecompressSync?: typeof zlib.unzipSync };
  if (coding === 'zstd' && zstdDecompressSync) return zstdDecompressSync;
  const lacksHeader = coding === 'deflate' && (first & 0x0f) !== 8 && first !== 0x1f;
  return lacksHeader ? zlib.inflateRawSync : zlib.unzipSync;
}

function inflatedOrAsIs(bytes: Buffer, headers: WireHeaders): Buffer {
  try {
    return inflate(bytes, headers['content-encoding']);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') return bytes;
    throw new RangeError('A compressed reply past 32 MB cannot be checked. Send it as JSON Lines.');
  }
}
