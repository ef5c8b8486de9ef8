import { PassThrough, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { type HttpError, problem } from '../../../core/http/http-error.js';
import { quote } from '../../../core/settings/suggest.js';

/** Each coding costs a decoder and its memory. */
const MAX_CODINGS = 3;

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

/** The streams that undo a `Content-Encoding`, the last coding first. There is always one. */
export function decodersFor(codings: readonly string[]): Transform[] {
  if (codings.length === 0) return [new PassThrough()];
  const makers = codings.flatMap((coding) => DECODERS.get(coding) ?? []);
  if (makers.length < codings.length || makers.length > MAX_CODINGS) {
    throw unknownCoding(codings.join(', '));
  }
  return makers.reverse().map((make) => make());
}

function unknownCoding(coding: string): HttpError {
  const detail = `The content encoding ${quote(coding)} is not supported`;
  const headers = { 'accept-encoding': 'gzip, deflate, br' };
  return problem('unsupported_media_type', detail, { headers });
}
