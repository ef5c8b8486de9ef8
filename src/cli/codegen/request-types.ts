import { readExtension } from '../../core/model/extension.js';
import { closeness, essenceOf, isRange } from '../../core/model/media-type.js';
import type { Media, Operation, Parameter } from '../../core/model/operation.js';
import type { Schema } from '../../core/model/schema/index.js';
import { idempotencyOf, KEY_HEADER } from '../../policies/idempotency/extension.js';
import { bodySyntaxOf } from '../../request/body/body-syntax.js';
import { isOpaque } from '../../request/body/formats/binary.js';
import { customParser } from '../../request/body/formats/custom-parsers.js';
import { goesToFile } from '../../request/body/formats/file.js';
import { aliasExtension } from '../../request/extensions.js';
import { wholeQuerySchema } from '../../request/parameters/querystring.js';
import type { ExpectedType } from '../../request/text/expected-type.js';
import type { ProjectDocument } from './project-document.js';
import type { SchemaTypes } from './schema-type.js';
import {
  arrayOf,
  BUFFER,
  FILE,
  literal,
  named,
  objectOf,
  type Property,
  STRING,
  type TypeNode,
  UNDEFINED,
  union,
} from './type-node.js';
import type { RequestVariants } from './variants.js';

export interface RequestScope extends ProjectDocument {
  readonly types: SchemaTypes;
  readonly variants: RequestVariants;
  /** The variants for a body of this media type, if they are others. */
  readonly bodyVariants?: (media: Media) => RequestVariants;
}

/** The parts of the context that hold an operation's inputs. */
export function requestProperties(operation: Operation, scope: RequestScope): Property[] {
  const { parameters, requestBody } = operation;
  const among = (...locations: Parameter['in'][]) =>
    objectOf([
      ...parameters
        .filter((one) => locations.includes(one.in))
        .map((one) => parameterProperty(one, scope)),
      ...(locations.includes('header') ? idempotencyKey(operation) : []),
    ]);
  const wholeQuery = parameters.map(wholeQuerySchema).find(Boolean);
  const bodies =
    requestBody?.content.map((media) =>
      bodyType(media, { ...scope, variants: scope.bodyVariants?.(media) ?? scope.variants }),
    ) ?? [];
  return [
    { name: 'params', type: among('path') },
    {
      name: 'query',
      type: wholeQuery
        ? scope.types.typeOf([wholeQuery], scope.variants.input)
        : among('query', 'querystring'),
    },
    { name: 'headers', type: among('header') },
    { name: 'cookies', type: among('cookie') },
    {
      name: 'body',
      type: union(requestBody?.required && bodies.length > 0 ? bodies : [...bodies, UNDEFINED]),
      doc: { text: [requestBody?.description] },
    },
  ];
}

function idempotencyKey(operation: Operation): Property[] {
  const settings = idempotencyOf(operation);
  const isDeclared = operation.parameters.some(
    (one) => one.in === 'header' && one.name === KEY_HEADER,
  );
  if (!settings || isDeclared) return [];
  // A queue message needs no key.
  const optional = !settings.required || Boolean(operation.extensions.get('x-event')?.value);
  return [
    { name: KEY_HEADER, type: STRING, optional, doc: { text: ['As sent, with any quotes.'] } },
  ];
}

function parameterProperty(
  parameter: Parameter,
  { types, variants, faults }: RequestScope,
): Property {
  const { schema, required, description, deprecated } = parameter;
  return {
    name: readExtension(aliasExtension, parameter, faults) ?? parameter.name,
    type: types.typeOf([schema], variants.input),
    optional: !required && !types.isFilledIn([schema]),
    doc: { text: [description ?? schema.description], deprecated },
  };
}

function bodyType(media: Media, { types, variants, settings }: RequestScope): TypeNode {
  const { type, schema = {}, itemSchema } = media;
  const expected = types.expectedTypes.of(schema);
  const declared = types.typeOf([schema], variants.input);
  if (customParser(settings.parsers, type, undefined)) return declared;
  const bytes = bytesType(type, settings);
  const unlessParsed = (raw: TypeNode) => named('IfParser', literal(type), declared, raw);
  const syntax = bodySyntaxOf(media, type, expected);
  switch (syntax) {
    case 'json':
    case 'form':
      return declared;
    case 'multipart':
      return types.typeOf([schema, ...filesByEncoding(media, expected)], variants.form);
    case 'sequence':
      if (itemSchema) return arrayOf(types.typeOf([itemSchema], variants.input));
      return expected.takesArray ? declared : arrayOf(declared);
    case 'unparsed':
      // Under a range, only a body that can be parsed is let in.
      return isRange(type) ? declared : unlessParsed(type.startsWith('text/') ? STRING : bytes);
    case 'text':
    case 'bytes':
      if (expected.isBinary) return bytes;
      if (closeness(type, 'application/json') > 0) return union([declared, bytes]);
      if (expected.isUntyped) return unlessParsed(syntax === 'text' ? STRING : bytes);
      return syntax === 'text' ? declared : bytes;
  }
}

function bytesType(type: string, settings: ProjectDocument['settings']): TypeNode {
  if (goesToFile(type, settings)) return FILE;
  const mayBeFile = settings.uploads.mediaTypes.some((listed) => closeness(type, listed) > 0);
  return mayBeFile ? union([BUFFER, FILE]) : BUFFER;
}

/** A string part whose `encoding` names an image or the like is a file, as if it were binary. */
function filesByEncoding({ encoding }: Media, expected: ExpectedType): Schema[] {
  return [...encoding].flatMap(([name, { contentType = '' }]) => {
    const field = expected.property(name);
    const part = field.takesArray ? field.item() : field;
    const isFile = contentType.split(',').some((one) => isOpaque(essenceOf(one)));
    if (!isFile || !part.takesText || part.isEncoded || part.isBinary) return [];
    const file = { format: 'binary' };
    return { properties: new Map([[name, field.takesArray ? { items: file } : file]]) };
  });
}
