import { closeness, isJsonType } from '../../core/model/media-type.js';
import type { Media, Operation } from '../../core/model/operation.js';
import { partsOf } from '../../core/model/schema/graph.js';
import { describesOnlyStructure } from '../../core/model/schema/implied-types.js';
import { isWriteOnly } from '../../core/model/schema/members.js';
import { sequenceKindOf } from '../../core/model/sequences.js';
import type { ValidationMode } from '../../core/model/validation-mode.js';
import { FORM } from '../../reply/encoded/form.js';
import { secretsIn } from '../../schema/index.js';
import type { Notices, Wording } from './notices.js';

const OF_THE_WHOLE_LIST = ['minItems', 'maxItems', 'uniqueItems', 'contains'] as const;

const unread: Wording = (types) =>
  `a reply of type ${types} is sent as the handler wrote it, and is neither checked against its schema nor masked. Check the value with api.validate before you encode it, or declare the body as a string.`;

const unreadSecrets: Wording = (types) =>
  `a reply of type ${types} is sent as the handler wrote it, so its writeOnly properties are not left out. Encode the value that api.validate(name, value, { as: 'reply' }) gives, or remove the media type.`;

const secretHeader: Wording = (names) =>
  `the response header ${names} is sent although it is writeOnly, which applies to properties. Remove the header or the mark.`;

const wholeList: Wording = (keywords) =>
  `${keywords} is not checked on a streamed reply, whose items are checked one by one. Keep to it in the handler, or remove it.`;

const idleItemSchema: Wording = (types) =>
  `"itemSchema" is not checked on a reply of type ${types}. Write "schema" with "type: array" and "items".`;

const idleEncoding: Wording = (types) =>
  `"encoding" is neither applied nor checked on a reply of type ${types}. Encode the body in the handler, or remove it.`;

export function noteReplies(
  { responses }: Operation,
  mode: ValidationMode,
  notices: Notices,
): void {
  for (const { content, headers } of responses.values()) {
    for (const { name, schema, where } of headers) {
      if (isWriteOnly(schema)) notices.add(secretHeader, name, where);
    }
    for (const media of content) {
      const { type, schema, where } = media;
      if (schema && !isReadable(type) && describesOnlyStructure(schema)) {
        if (secretsIn([schema])) notices.add(unreadSecrets, type, where);
        else if (mode.responses !== 'off' || mode.mask) notices.add(unread, type, where);
      }
      if (mode.responses !== 'off') noteKeywords(media, notices);
    }
  }
}

function isReadable(type: string): boolean {
  if (isJsonType(type) || closeness(type, 'application/json') > 0) return true;
  return type === 'text/plain' || type === FORM || sequenceKindOf(type) !== undefined;
}

function noteKeywords({ type, schema, itemSchema, encoding, where }: Media, notices: Notices) {
  if (encoding.size > 0) notices.add(idleEncoding, type, where.at('encoding'));
  if (!sequenceKindOf(type)) {
    if (itemSchema) notices.add(idleItemSchema, type, where.at('itemSchema'));
    return;
  }
  for (const part of schema ? partsOf(schema) : []) {
    for (const keyword of OF_THE_WHOLE_LIST) {
      if (part[keyword]) notices.add(wholeList, keyword, (part.where ?? where).at(keyword));
    }
  }
}
