import type { UploadedFile } from '../../../core/http/context.js';
import type { Exchange } from '../../../core/http/exchange.js';
import { problem } from '../../../core/http/http-error.js';
import { essenceOf, parametersOf } from '../../../core/model/media-type.js';
import type { Encoding, Media } from '../../../core/model/operation.js';
import type { Setup } from '../../setup.js';
import type { ExpectedType } from '../../text/expected-type.js';
import { keysOf, tooManyFields } from '../../text/pairs.js';
import { MAX_FIELDS, pointerTo } from '../../unreadable.js';
import { isOpaque } from '../formats/binary.js';
import { type Chunks, tooLarge } from '../receive/stream.js';
import { dispositionOf } from './disposition.js';
import { malformed, splitParts } from './split.js';

/** So much of a file's head comes with the file, of which `uploads.maxFiles` bounds the number. */
const ROOM_FOR_FILE_HEAD = 512;

export interface Part {
  /** Its index, where the parts form a list. */
  readonly name: string;
  readonly path: string;
  readonly headers: Record<string, string>;
  /** Another parser has read the part, and kept only its type. */
  readonly hasLostHeaders?: boolean;
  /** Absent if the part names none. */
  readonly type: string | undefined;
  readonly encoding: Encoding | undefined;
  /** Of this one part: that of an item, if its field is a list. */
  readonly expected: ExpectedType;
  /** Of its field, all of which one JSON part may hold. */
  readonly expectedOfField: ExpectedType;
  readonly content: Buffer | UploadedFile;
}

/** Streams files to disk and keeps the other parts in memory. Those and the heads share `bodyLimit`. */
export async function receiveParts(
  exchange: Exchange,
  chunks: AsyncIterator<Buffer> | Iterator<Buffer>,
  media: Media,
  body: ExpectedType,
  { settings, temporaryFiles }: Setup,
): Promise<Part[]> {
  const { bodyLimit, uploads } = settings;
  const boundary = parametersOf(exchange.req.headers['content-type'] ?? '').get('boundary');
  if (!boundary || boundary.length > 256) throw malformed('Content-Type names no usable boundary');
  const parts: Part[] = [];
  let [count, files, inMemory] = [0, 0, 0];

  function spend(size: number): void {
    inMemory += size;
    if (inMemory > bodyLimit) throw tooLarge(bodyLimit, 'The body, less its files,');
  }

  async function keep(content: Chunks): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for await (const piece of content) {
      spend(piece.length);
      pieces.push(piece);
    }
    return Buffer.concat(pieces);
  }

  async function save(content: Chunks) {
    if (files++ === uploads.maxFiles) {
      throw problem('payload_too_large', `The body has more than ${uploads.maxFiles} files`);
    }
    return temporaryFiles.save(exchange, content);
  }

  for await (const { headers, headSize, content } of splitParts(chunks, boundary, spend)) {
    if (count === MAX_FIELDS) throw tooManyFields();
    const { filename, ...part } = describe(headers, count++, media, body);
    // A browser sends a part without a file name or content for a file input left blank.
    // Swagger UI sends an empty text field for one.
    const goesToDisk = isFile(part, filename);
    const isUnlabelled = filename === undefined && part.type === undefined;
    if (!content && (filename === '' || (goesToDisk && isUnlabelled))) {
      spend(headSize);
    } else if (goesToDisk) {
      spend(Math.max(0, headSize - ROOM_FOR_FILE_HEAD));
      const mediaType = part.type ?? 'application/octet-stream';
      const file = { field: part.name, filename: filename || undefined, mediaType };
      parts.push({ ...part, content: { ...file, ...(await save(content ?? [])) } });
    } else {
      spend(headSize);
      parts.push({ ...part, content: await keep(content ?? []) });
    }
  }
  return parts;
}

function describe(headers: Part['headers'], index: number, media: Media, body: ExpectedType) {
  const disposition = dispositionOf(headers['content-disposition']);
  const name = isList(body) ? String(index) : disposition.name;
  if (name === undefined) throw malformed('a part has no name');
  return { ...describeField(name, headers, media, body), filename: disposition.filename };
}

/** What the document says of the part with this name. */
export function describeField(
  name: string,
  headers: Part['headers'],
  media: Media,
  body: ExpectedType,
) {
  const keys = body.names.has(name) ? [name] : keysOf(name);
  const member = keys.reduce(
    (expected, key) =>
      isList(expected) ? expected.item(Number(key) || 0) : expected.property(key),
    body,
  );
  return {
    name,
    path: keys.filter(Boolean).map(pointerTo).join(''),
    headers,
    type: essenceOf(headers['content-type'] ?? '') || undefined,
    encoding: isList(body)
      ? (media.prefixEncoding?.[Number(name)] ?? media.itemEncoding)
      : media.encoding.get(keys[0] ?? name),
    expected: member.takesArray && !member.takesScalar && !isList(body) ? member.item() : member,
    expectedOfField: member,
  };
}

export function isList(expected: ExpectedType): boolean {
  return expected.takesArray && !expected.takesObject;
}

/** The schema decides. Where it leaves the matter open, the part does. */
export function isFile(
  { expected, type, encoding }: Omit<Part, 'content'>,
  filename: string | undefined,
) {
  const looksLikeFile = filename !== undefined || isOpaque(type ?? '');
  // A field that may be a file or a link to one is a file only if it looks like it.
  if (expected.isBinary) return looksLikeFile || !expected.hasAlternatives;
  if (expected.isEncoded || !expected.takesText) return false;
  const declared = encoding?.contentType?.split(',') ?? [];
  if (declared.some((one) => isOpaque(essenceOf(one)))) return true;
  return expected.isUntyped && looksLikeFile;
}
