import type { Encoding, Media, Parameter, ParameterStyle } from '../core/model/operation.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { readExamples } from './examples.js';
import { type Loading, shared } from './loading.js';
import type { Node, ObjectNode } from './node.js';
import { fieldNames, type Reader, textOf } from './reader.js';

// Parameters hold media, which hold encodings, which hold headers: so the three share a file.

const MEDIA_FIELDS = fieldNames(
  'a media type',
  'schema itemSchema encoding prefixEncoding itemEncoding',
  'example examples description',
);

const ENCODING_FIELDS = fieldNames(
  'an encoding',
  'contentType headers style explode',
  'allowReserved encoding prefixEncoding itemEncoding',
);

const PARAMETER_FIELDS = fieldNames(
  'a parameter',
  'required schema content style explode',
  'name in description deprecated allowEmptyValue allowReserved example examples',
);

const QUERY_STYLES = ['form', 'spaceDelimited', 'pipeDelimited', 'deepObject'] as const;

/** The first of each is the default. */
export const STYLES: Record<Parameter['in'], readonly [ParameterStyle, ...ParameterStyle[]]> = {
  path: ['simple', 'label', 'matrix'],
  query: QUERY_STYLES,
  querystring: ['form'],
  header: ['simple'],
  cookie: ['form', 'cookie'],
};

const NO_ENCODING: Media['encoding'] = new Map();

export function readContent(holder: ObjectNode, loading: Loading): Media[] {
  const { reader, schemas } = loading;
  return reader.entries(holder.get('content')).flatMap(([declaredAs, written]) => {
    const type = declaredAs.replace(/;.*/s, '').trim().toLowerCase();
    if (!/^[^\s/]+\/[^\s/]+$/.test(type)) {
      const message = `${quote(declaredAs)} is not a media type such as "application/json".`;
      if (MEDIA_FIELDS.enforced.includes(declaredAs)) reader.error(message, written);
      else reader.flaw(message, written);
      // One of a media type's own fields, indented too little.
      if (MEDIA_FIELDS.all.has(declaredAs)) return [];
    }
    const node = reader.object(written, 'component');
    if (node) reader.checkFields(node, MEDIA_FIELDS);
    const [schema, itemSchema] = [node?.get('schema'), node?.get('itemSchema')];
    return {
      where: (node ?? written).where,
      type,
      declaredAs,
      schema: schema && schemas.read(schema),
      itemSchema: itemSchema && schemas.read(itemSchema),
      encoding: readEncodings(node?.get('encoding'), loading),
      prefixEncoding: reader
        .list(node?.get('prefixEncoding'))
        ?.map((one) => readEncoding(one, loading)),
      itemEncoding: readEncoding(node?.get('itemEncoding'), loading),
      examples: node ? readExamples(node, reader) : new Map(),
    };
  });
}

function readEncodings(encodings: Node | undefined, loading: Loading): Media['encoding'] {
  if (!encodings) return NO_ENCODING;
  const byProperty = new Map<string, Encoding>();
  for (const [property, written] of loading.reader.entries(encodings)) {
    const encoding = readEncoding(written, loading);
    if (encoding) byProperty.set(property, encoding);
  }
  return byProperty;
}

function readEncoding(written: Node | undefined, loading: Loading): Encoding | undefined {
  const { reader } = loading;
  const node = reader.object(written);
  if (!node) return undefined;
  reader.checkFields(node, ENCODING_FIELDS);
  for (const name of ['encoding', 'prefixEncoding', 'itemEncoding']) {
    const nested = node.get(name);
    if (nested) reader.flaw(`${name} inside an encoding is not enforced.`, nested);
  }
  return {
    contentType: reader.name(node.get('contentType')),
    style: readStyle(node, 'query', reader),
    explode: reader.flag(node, 'explode'),
    allowReserved: reader.flag(node, 'allowReserved'),
    headers: readHeaders(node, loading),
  };
}

const readHeader = shared((node, loading) =>
  readParameterFields(node, String(node.where.path.at(-1) ?? ''), 'header', loading),
);

export function readHeaders(holder: ObjectNode, loading: Loading): Parameter[] {
  return loading.reader.entries(holder.get('headers')).flatMap(([name, written]) => {
    const node = loading.reader.object(written, 'component');
    const header = node && !/^content-type$/i.test(name) && readHeader(node, loading);
    return header ? { ...header, name: name.toLowerCase() } : [];
  });
}

/** What a parameter and a header have in common. */
export function readParameterFields(
  node: ObjectNode,
  name: string,
  location: Parameter['in'],
  loading: Loading,
): Parameter {
  const { reader, schemas, extensions } = loading;
  const written = node.get('schema');
  const [content, ...more] = readContent(node, loading);
  if (more.length > 0 || (content && written)) {
    reader.error(`${quote(name)} needs either a schema or one media type under "content".`, node);
  }
  if (!written && !content && node.value.type !== undefined) {
    const message = `in OpenAPI 3, the type of ${quote(name)} belongs under "schema".`;
    reader.error(message, node.at('type'));
  } else {
    reader.checkFields(node, PARAMETER_FIELDS);
  }
  const style = readStyle(node, location, reader) ?? STYLES[location][0];
  return {
    where: node.where,
    name: location === 'header' ? name.toLowerCase() : name,
    in: location,
    required: reader.flag(node, 'required') === true || location === 'path',
    style,
    explode: reader.flag(node, 'explode') ?? (style === 'form' || style === 'cookie'),
    allowReserved: reader.flag(node, 'allowReserved') ?? false,
    allowEmptyValue: reader.flag(node, 'allowEmptyValue') ?? false,
    schema: written ? schemas.read(written) : (content?.schema ?? schemas.anything),
    content,
    description: textOf(node.value.description),
    deprecated: node.value.deprecated === true,
    examples: readExamples(node, reader),
    extensions: extensions.read(node, 'parameter'),
  };
}

function readStyle(
  node: ObjectNode,
  location: Parameter['in'],
  reader: Reader,
): ParameterStyle | undefined {
  const style = reader.name(node.get('style'));
  const allowed = STYLES[location];
  const match = allowed.find((known) => known === style);
  if (style === undefined || match) return match;
  const message = `the style ${quote(style)} does not exist in a ${location}.`;
  // Each is the other's counterpart, so what was meant is plain.
  if (style === 'simple' || style === 'form') {
    return reader.flaw(`${message} ${quote(allowed[0])} is used.`, node.at('style'));
  }
  const advice = didYouMean(style, allowed, `Choose from: ${allowed.join(', ')}.`);
  return reader.error(message + advice, node.at('style'));
}
