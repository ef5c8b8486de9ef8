import type { Encoding, Media, Parameter, ParameterStyle } from '../../core/model/operation.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import type { Node, ObjectNode } from '../node.js';
import { fieldNames, type Reader, textOf } from '../reader.js';
import { type LoadContext, shared } from './context.js';
import { NO_EXAMPLES, readExamples } from './examples.js';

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

export function readContent(holder: ObjectNode, context: LoadContext): Media[] {
  const { reader, schemas } = context;
  const content: Media[] = [];
  for (const [declaredAs, written] of reader.entries(holder.get('content'))) {
    const type = declaredAs.replace(/;.*/s, '').trim().toLowerCase();
    if (!/^[^\s/]+\/[^\s/]+$/.test(type)) {
      const message = `${quote(declaredAs)} is not a media type such as "application/json".`;
      if (MEDIA_FIELDS.enforced.includes(declaredAs)) reader.error(message, written);
      else reader.flaw(message, written);
      // One of a media type's own fields, indented too little.
      if (MEDIA_FIELDS.all.has(declaredAs)) continue;
    }
    const node = reader.object(written, 'component');
    if (node) reader.checkFields(node, MEDIA_FIELDS);
    const schema = node?.get('schema');
    const itemSchema = node?.get('itemSchema');
    content.push({
      where: (node ?? written).where,
      type,
      declaredAs,
      schema: schema && schemas.read(schema),
      itemSchema: itemSchema && schemas.read(itemSchema),
      encoding: readEncodings(node?.get('encoding'), context),
      prefixEncoding: reader
        .list(node?.get('prefixEncoding'))
        ?.map((one) => readEncoding(one, context)),
      itemEncoding: readEncoding(node?.get('itemEncoding'), context),
      examples: node ? readExamples(node, reader) : NO_EXAMPLES,
    });
  }
  return content;
}

function readEncodings(encodings: Node | undefined, context: LoadContext): Media['encoding'] {
  if (!encodings) return NO_ENCODING;
  const byProperty = new Map<string, Encoding>();
  for (const [property, written] of context.reader.entries(encodings)) {
    const encoding = readEncoding(written, context);
    if (encoding) byProperty.set(property, encoding);
  }
  return byProperty;
}

function readEncoding(written: Node | undefined, context: LoadContext): Encoding | undefined {
  const { reader } = context;
  const node = written && reader.object(written);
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
    headers: readHeaders(node, context),
  };
}

const readHeader = shared((node, context) =>
  readParameterFields(node, String(node.where.path.at(-1) ?? ''), 'header', context),
);

export function readHeaders(holder: ObjectNode, context: LoadContext): Parameter[] {
  if (holder.value.headers === undefined) return [];
  return context.reader.entries(holder.at('headers')).flatMap(([name, written]) => {
    const node = context.reader.object(written, 'component');
    const header = node && !/^content-type$/i.test(name) && readHeader(node, context);
    return header ? { ...header, name: name.toLowerCase() } : [];
  });
}

/** What a parameter and a header have in common. */
export function readParameterFields(
  node: ObjectNode,
  name: string,
  location: Parameter['in'],
  context: LoadContext,
): Parameter {
  const { reader, schemas, extensions } = context;
  const written = node.get('schema');
  const media = readContent(node, context);
  const content = media[0];
  if (media.length > 1 || (content && written)) {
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
  if (style === undefined) return undefined;
  const allowed = STYLES[location];
  const match = allowed.find((known) => known === style);
  if (match) return match;
  const message = `the style ${quote(style)} does not exist in a ${location}.`;
  // Each is the other's counterpart, so what was meant is plain.
  if (style === 'simple' || style === 'form') {
    return reader.flaw(`${message} ${quote(allowed[0])} is used.`, node.at('style'));
  }
  const advice = didYouMean(style, allowed, `Choose from: ${allowed.join(', ')}.`);
  return reader.error(message + advice, node.at('style'));
}
