import { readFile } from 'node:fs/promises';
import type { Exchange } from '../../../core/http/exchange.js';
import type { Media } from '../../../core/model/operation.js';
import { isObject } from '../../../core/values.js';
import type { Setup } from '../../setup.js';
import type { ExpectedType } from '../../text/expected-type.js';
import { tooLarge } from '../receive/stream.js';
import { describeField, isFile, type Part } from './receive.js';

/** Its memory storage gives `buffer`, its disk storage `path`, and others may give neither. */
interface MulterFile {
  readonly fieldname: string;
  readonly originalname?: string;
  readonly mimetype?: string;
  readonly size?: number;
  readonly buffer?: Buffer;
  readonly path?: string;
}

/** The files that multer has taken out of the body, as parts. Its own limits have held for them. */
export async function partsFromMulter(
  exchange: Exchange,
  media: Media,
  body: ExpectedType,
  { settings, temporaryFiles }: Setup,
): Promise<Part[]> {
  const parts: Part[] = [];
  let inMemory = 0;
  for (const file of filesOn(exchange.req)) {
    const { fieldname: field, mimetype = 'application/octet-stream', buffer, path } = file;
    const size = file.size ?? buffer?.length ?? 0;
    const headers = { 'content-type': mimetype };
    const part = { ...describeField(field, headers, media, body), hasLostHeaders: true };
    const { takesText, isEncoded } = part.expected;
    // To multer a part with a file name is a file, even the JSON that a browser sends as a Blob.
    const isValue = !isFile(part, '') && (!takesText || isEncoded);
    if (isValue && (buffer || path)) {
      inMemory += size;
      if (inMemory > settings.bodyLimit)
        throw tooLarge(settings.bodyLimit, 'The body, less its files,');
      parts.push({ ...part, content: buffer ?? (await readFile(path as string)) });
      continue;
    }
    const onDisk =
      buffer && !path ? await temporaryFiles.save(exchange, [buffer], buffer.length) : undefined;
    const described = { field, filename: file.originalname || undefined, mediaType: mimetype };
    parts.push({ ...part, content: { ...described, size, path: path ?? '', ...onDisk } });
  }
  return parts;
}

/** `single` leaves `req.file`; `array` and `any` a list in `req.files`, and `fields` lists by name. */
function filesOn(req: object): MulterFile[] {
  const { file, files } = req as { file?: unknown; files?: unknown };
  const all = [file, ...Object.values(files ?? {}).flat()];
  return all.filter((one): one is MulterFile => isObject(one) && typeof one.fieldname === 'string');
}
