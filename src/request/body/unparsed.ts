import { isJsonType } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';
import { possiblePartsOf } from '../../core/model/schema/graph.js';
import { sequenceKindOf } from '../../core/model/sequences.js';
import type { Setup } from '../setup.js';
import type { ExpectedType } from '../text/expected-type.js';
import { FORM } from '../text/form.js';
import { isOpaque } from './formats/binary.js';
import { customParser } from './formats/custom-parsers.js';
import { wholeSchemaOf } from './whole-schema.js';

/** Whether a body of this type reaches the handler as text or bytes that its schema cannot check. */
export function lacksParser(
  media: Media,
  type: string,
  { settings, expectedTypes }: Setup,
): boolean {
  if (isJsonType(type) || type === FORM || type.startsWith('multipart/')) return false;
  if (sequenceKindOf(type) || customParser(settings.parsers, type, undefined)) return false;
  const expected = expectedTypes.of(wholeSchemaOf(media));
  if (expected.isBinary) return false;
  if (expected.isStructured) return true;
  const parts = possiblePartsOf(expected.schema);
  if (expected.isUntyped) return parts.some((part) => part.required?.length || part.minProperties);
  const asksForText = parts.some((part) => part.pattern || part.enum || part.const !== undefined);
  return !isReadAsText(type, expected) && (!expected.takesText || asksForText);
}

/** Whether `validation.unparsed` answers 415 for a body of this type. */
export function isRejected(media: Media, type: string, setup: Setup): boolean {
  const { unparsed, requests } = setup.mode;
  return unparsed === 'reject' && requests !== false && lacksParser(media, type, setup);
}

export function isReadAsText(type: string, { isUntyped, isEncoded }: ExpectedType): boolean {
  return type.startsWith('text/') || (!isUntyped && (isEncoded || !isOpaque(type)));
}
