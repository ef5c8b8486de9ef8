import type { UploadedFile } from '../../../core/http/context.js';
import { closeness } from '../../../core/model/media-type.js';
import type { RequestSettings } from '../../options.js';
import type { Setup } from '../../setup.js';
import type { ExpectedType } from '../../text/expected-type.js';
import { dispositionOf } from '../multipart/disposition.js';
import { leftByHost, wasRead } from '../receive/host-parser.js';
import { chunksOf } from '../receive/stream.js';
import { checkSize } from './binary.js';
import type { BodyFormat } from './format.js';
import { bytesOf } from './in-memory.js';

/** Whether a binary body of this type goes to a temporary file rather than a Buffer. */
export function goesToFile(type: string, { uploads }: Pick<RequestSettings, 'uploads'>): boolean {
  return uploads.mediaTypes.some((range) => closeness(range, type) > 0);
}

/** A body that is one file, as a `PUT` of a video is. */
export function wholeFileFormat(
  mediaType: string,
  expected: ExpectedType,
  { settings, temporaryFiles, mode }: Setup,
): BodyFormat<UploadedFile> {
  const { maxFileSize } = settings.uploads;
  return {
    async receive(exchange) {
      const { req, context } = exchange;
      const left = wasRead(req) ? bytesOf(leftByHost(req, maxFileSize)) : undefined;
      if (left !== undefined && !Buffer.isBuffer(left)) {
        throw new Error('Earlier middleware parsed an upload. Mount the API before it.');
      }
      const saved = await temporaryFiles.save(
        exchange,
        left ? [left] : chunksOf(exchange, maxFileSize),
      );
      const filename = dispositionOf(req.headers['content-disposition']).filename || undefined;
      const file = { field: '', filename, mediaType, ...saved };
      if (file.size > 0) context.files = [file];
      return file;
    },
    parse: (file) => (file.size > 0 ? file : undefined),
    asSent: (file) => file,
    check(value, _context, issues, { size }) {
      if (mode.requests !== false) checkSize(size, expected, '', issues);
      return value;
    },
  };
}
