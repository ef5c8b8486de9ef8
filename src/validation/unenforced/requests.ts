import { isJsonType, isRange } from '../../core/model/media-type.js';
import type { Media, Operation } from '../../core/model/operation.js';
import { lacksParser } from '../../request/body/unparsed.js';
import type { Setup } from '../../request/setup.js';
import { FORM } from '../../request/text/form.js';
import type { Notices, Wording } from './notices.js';

const REMEDY = 'Add a parser to the "parsers" option';

const unchecked: Wording = (types) =>
  `a request body of type ${types} has no parser, so it reaches the handler unchecked against its schema. ${REMEDY}, or set validation.unparsed to "reject" to answer 415.`;

const refusedInRange: Wording = (ranges) =>
  `the range ${ranges} takes in types that have no parser, and a request body of such a type gets 415 because it cannot be checked against the schema. ${REMEDY}, name the types, or set validation.unparsed to "reject" if that is meant.`;

const alwaysRefused: Wording = (types) =>
  `a request body of type ${types} has no parser and the operation takes no other type, so under validation.unparsed: "reject" each body gets 415. ${REMEDY}, or set "x-validation: { unparsed: accept }" and check it in the handler.`;

const unreadParameter: Wording = (types) =>
  `a parameter of type ${types} has no parser, so its text is checked as one string and not by the properties or items of its schema. ${REMEDY}.`;

const idleEncoding: Wording = (types) =>
  `"encoding" has no effect under ${types}: it applies to forms and multipart bodies. Remove it.`;

const strayEncoding: Wording = (names) =>
  `the encoding of ${names} applies to no property of the schema. Correct the name, or declare the property.`;

export function noteRequest(operation: Operation, setup: Setup, notices: Notices): void {
  for (const { content, schema } of operation.parameters) {
    const isUnread = content && lacksParser(content, content.type, setup);
    if (isUnread && setup.expectedTypes.of(schema).isStructured) {
      notices.add(unreadParameter, content.type, content.where);
    }
  }
  if (setup.mode.body === 'unread') return;
  const content = operation.requestBody?.content ?? [];
  const unparsed = content.filter((media) => lacksParser(media, media.type, setup));
  const takesNone = unparsed.length === content.length && !unparsed.some(takesInJson);
  for (const media of unparsed) {
    const { type, schema, where } = media;
    if (setup.mode.unparsed === 'accept') {
      const isRefused = isRange(type) && setup.expectedTypes.of(schema).isStructured;
      notices.add(isRefused ? refusedInRange : unchecked, type, where);
    } else if (takesNone) {
      notices.add(alwaysRefused, type, where);
    }
  }
  for (const media of content) if (media.encoding.size > 0) noteEncoding(media, setup, notices);
}

function takesInJson({ type }: Media): boolean {
  return type === '*/*' || type === 'application/*';
}

function noteEncoding(media: Media, { expectedTypes }: Setup, notices: Notices): void {
  const { type, schema, encoding } = media;
  const where = media.where.at('encoding');
  if (type !== FORM && !type.startsWith('multipart/')) {
    if (isJsonType(type) || !isRange(type)) notices.add(idleEncoding, type, where);
    return;
  }
  const { names, isOpen } = expectedTypes.of(schema);
  for (const name of isOpen ? [] : encoding.keys()) {
    if (!names.has(name)) notices.add(strayEncoding, name, where.at(name));
  }
}
