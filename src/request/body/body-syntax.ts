import { isJsonType } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';
import { sequenceKindOf } from '../../core/model/sequences.js';
import type { ExpectedType } from '../text/expected-type.js';
import { FORM } from '../text/form.js';
import { isReadAsText } from './unparsed.js';

/** `unparsed` is a syntax that specwire cannot read, under a schema for an object or a list. */
export type BodySyntax = 'json' | 'form' | 'multipart' | 'sequence' | 'text' | 'bytes' | 'unparsed';

/**
 * How a body of this media type is read, unless the `parsers` option has a parser for it. The reader
 * and the generated types both go by this.
 */
export function bodySyntaxOf(media: Media, type: string, expected: ExpectedType): BodySyntax {
  if (expected.isBinary && !isJsonType(media.type)) return 'bytes';
  if (isJsonType(type)) return 'json';
  if (type === FORM) return 'form';
  if (type.startsWith('multipart/')) return 'multipart';
  if (sequenceKindOf(type) && !expected.isOnlyText) return 'sequence';
  if (expected.isStructured) return 'unparsed';
  return isReadAsText(type, expected) ? 'text' : 'bytes';
}
