import { closeness, isJsonType, isRange } from '../../core/model/media-type.js';
import {
  type DeclaredResponse,
  type Media,
  type Operation,
  successStatus,
} from '../../core/model/operation.js';
import type { Schema } from '../../core/model/schema/index.js';
import { itemSchemaOf } from '../../core/model/schema/members.js';
import { areScalar, typesOf } from '../../core/model/schema/types.js';
import { describesEvents, recordSchemaOf, sequenceKindOf } from '../../core/model/sequences.js';
import { statusKeyOf } from '../../reply/status-key.js';
import type { SchemaTypes } from './schema-type.js';
import {
  literal,
  named,
  objectOf,
  type Property,
  STRING,
  type TypeNode,
  UNDEFINED,
  UNKNOWN,
  union,
} from './type-node.js';
import { EVENT, REPLY } from './variants.js';

const BYTES = named('Bytes');
const WITHOUT_BODY = ['204', '205', '304'];

/** `responses` has the body by status or range, and `returns` the keys that a plain value may take. */
export function replyProperties(operation: Operation, types: SchemaTypes): Property[] {
  const { responses, method } = operation;
  const bodies = [...responses].map(([name, response]) => {
    const isEmpty = method === 'HEAD' || WITHOUT_BODY.includes(name);
    const type = isEmpty ? UNDEFINED : bodyType(response, types);
    return { name: Number(name) || name, type, doc: { text: [response.description] } };
  });
  // With no responses at all, no reply is refused.
  if (bodies.length === 0) {
    return [
      { name: 'responses', type: objectOf([{ name: 'default', type: UNKNOWN }]) },
      { name: 'returns', type: literal('default') },
    ];
  }
  const keys = [statusKeyOf(operation, successStatus(operation)), responses.has('204') && '204'];
  const returns = keys.filter((key) => !!key).map((key) => literal(Number(key) || key));
  return [
    { name: 'responses', type: objectOf(bodies) },
    { name: 'returns', type: union(returns) },
  ];
}

function bodyType({ content }: DeclaredResponse, types: SchemaTypes): TypeNode {
  return content.length > 0 ? union(content.map((media) => mediaType(media, types))) : UNDEFINED;
}

function mediaType(media: Media, types: SchemaTypes): TypeNode {
  const { type, schema } = media;
  if (sequenceKindOf(type)) return named('Items', itemType(media, types));
  if (schema && types.expectedTypes.of(schema).isBinary) return union([STRING, BYTES]);
  if (isJsonType(type)) return jsonType(schema, types);
  if (closeness(type, 'application/json') > 0) return union([jsonType(schema, types), BYTES]);
  if (schema && areScalar(typesOf(schema)) && !isRange(type))
    return union([types.typeOf([schema], REPLY), BYTES]);
  const isForm = type === 'application/x-www-form-urlencoded';
  // XML and its kin are the handler's to encode.
  return union([...(isForm ? [jsonType(schema, types)] : []), STRING, BYTES]);
}

function jsonType(schema: Schema | undefined, types: SchemaTypes): TypeNode {
  if (!schema) return UNKNOWN;
  const type = types.typeOf([schema], REPLY);
  if (type.kind === 'array') return named('Items', type.item);
  const jsonTypes = typesOf(schema);
  const isList =
    type.kind === 'reference' &&
    jsonTypes?.size === 1 &&
    jsonTypes.has('array') &&
    !schema.prefixItems;
  return isList && itemSchemaOf(schema) ? named('ItemsOf', type) : type;
}

function itemType(media: Media, types: SchemaTypes): TypeNode {
  const schema = recordSchemaOf(media);
  if (!schema) return UNKNOWN;
  if (sequenceKindOf(media.type) !== 'events') return types.typeOf([schema], REPLY);
  if (!describesEvents(schema)) return named('DataOrEvent', types.typeOf([schema], REPLY));
  return union([types.typeOf([schema], EVENT), named('Aside')]);
}
