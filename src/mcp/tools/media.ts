import { isJsonType, isRange } from '../../core/model/media-type.js';
import type { DeclaredResponse, Media, Operation } from '../../core/model/operation.js';
import { sequenceKindOf } from '../../core/model/sequences.js';
import { isReadAsText } from '../../request/body/unparsed.js';
import { ExpectedTypeCache } from '../../request/text/expected-type-cache.js';
import { FORM } from '../../request/text/form.js';

/** The ways in which the argument `body` can be written, from the most faithful down. */
const FORMATS = ['json', 'form', 'multipart', 'text', 'bytes'] as const;

export interface BodyMedia {
  readonly format: (typeof FORMATS)[number];
  readonly media: Media;
  readonly contentType: string;
}

export const expectedTypes = new ExpectedTypeCache();

/** The entry of a request body's `content` that a call uses, if any will do. */
export function bodyMediaOf({ requestBody }: Operation): BodyMedia | undefined {
  if (!requestBody) return undefined;
  const { where, content } = requestBody;
  const type = '*/*';
  const anything = { where, type, declaredAs: type, encoding: new Map(), examples: new Map() };
  return (content.length > 0 ? content : [anything])
    .flatMap((media) => asBodyMedia(media) ?? [])
    .sort((a, b) => FORMATS.indexOf(a.format) - FORMATS.indexOf(b.format))[0];
}

function asBodyMedia(media: Media): BodyMedia | undefined {
  const { type } = media;
  const expected = expectedTypes.of(media.schema);
  // What is written is UTF-8, whichever charset the document expects.
  const declared = media.declaredAs.replace(/;\s*(charset|boundary)=[^;]*/gi, '');
  const as = (format: BodyMedia['format'], contentType = declared) => ({
    format,
    media,
    contentType,
  });
  if (type === '*/*' || type === 'application/*') {
    return expected.isBinary
      ? as('bytes', 'application/octet-stream')
      : as('json', 'application/json');
  }
  if (isJsonType(type)) return as('json', declared.replace('*', 'vnd.any'));
  if (type === FORM) return as('form');
  if (type === 'multipart/form-data') return expected.takesArray ? undefined : as('multipart');
  if (expected.isStructured || media.itemSchema || type.startsWith('multipart/')) return undefined;
  if (isRange(type)) return type === 'text/*' ? as('text', 'text/plain') : undefined;
  if (expected.isBinary || !isReadAsText(type, expected)) return as('bytes');
  return as('text', `${declared}; charset=utf-8`);
}

export function successesOf({ responses }: Operation): DeclaredResponse[] {
  const successes = [...responses].filter(([status]) => status.startsWith('2'));
  const fallback = responses.get('default');
  return successes.length === 0 && fallback ? [fallback] : successes.map(([, one]) => one);
}

export function onlyStreamsEvents(operation: Operation): boolean {
  const content = successesOf(operation).flatMap((response) => response.content);
  return content.length > 0 && content.every(isEventStream);
}

/** Asks for JSON where there is a choice, and for events last of all. */
export function acceptOf(operation: Operation): string {
  const content = successesOf(operation).flatMap((response) => response.content);
  const wanted = content
    .filter((media) => !isEventStream(media) && !isRange(media.type))
    .map(({ type }) => (isJsonType(type) ? type : `${type};q=0.5`));
  return [...new Set([...wanted, 'application/json;q=0.2', '*/*;q=0.1'])].join(', ');
}

function isEventStream({ type }: Media): boolean {
  return sequenceKindOf(type) === 'events';
}
