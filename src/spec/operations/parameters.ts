import { isDeepStrictEqual } from 'node:util';
import type { Parameter } from '../../core/model/operation.js';
import { parseTemplate } from '../../core/model/path-template.js';
import { didYouMean, nearest, quote } from '../../core/settings/suggest.js';
import { NO_EXTENSIONS } from '../extensions.js';
import type { Node, ObjectNode } from '../node.js';
import { readParameterFields, STYLES } from './content.js';
import { type LoadContext, shared } from './context.js';
import { NO_EXAMPLES } from './examples.js';

/** By location and name. */
export type Parameters = ReadonlyMap<string, Parameter>;

// OpenAPI has other fields for these, and says to ignore a parameter of that name. Swagger does not.
const RESERVED_HEADERS = /^(accept|content-type|authorization)$/i;

const LOCATIONS = Object.keys(STYLES) as Parameter['in'][];

const NO_PARAMETERS: Parameters = new Map();

const readParameter = shared((node, context) => {
  const { reader } = context;
  const name = reader.name(node.get('name'));
  const written = reader.name(node.get('in'));
  if (name === undefined || written === undefined) {
    return reader.error('a parameter needs a "name" and an "in".', node);
  }
  const location = LOCATIONS.find((known) => known === written);
  if (!location) {
    const advice = /^(body|formData)$/.test(written)
      ? ' OpenAPI 3 has "requestBody" for that.'
      : didYouMean(written, LOCATIONS, `Choose from: ${LOCATIONS.join(', ')}.`);
    return reader.error(`a parameter cannot be in ${quote(written)}.${advice}`, node.at('in'));
  }
  if (location === 'header' && RESERVED_HEADERS.test(name) && !context.isSwagger) {
    if (name.toLowerCase() !== 'authorization') return undefined;
    return reader.flaw('OpenAPI ignores an Authorization parameter. Use a security scheme.', node);
  }
  if (name === '' && location !== 'querystring') {
    return reader.flaw('a parameter with an empty name is ignored.', node);
  }
  if (location === 'querystring' && node.value.content === undefined) {
    return reader.error('a querystring parameter needs "content".', node);
  }
  return readParameterFields(node, name, location, context);
});

/** The parameters of a path item or an operation, laid over those that it inherits. */
export function readParameters(
  holder: ObjectNode,
  context: LoadContext,
  inherited = NO_PARAMETERS,
): Parameters {
  const { reader } = context;
  const listed = reader.list(holder.get('parameters'));
  if (!listed) return inherited;
  const parameters = inherited.size > 0 ? new Map(inherited) : new Map<string, Parameter>();
  const own = new Map<string, ObjectNode>();
  for (const written of listed) {
    const node = reader.object(written, 'component');
    const parameter = node && readParameter(node, context);
    if (!parameter) continue;
    const key = `${parameter.in} ${parameter.name}`;
    const earlier = own.get(key);
    if (earlier) {
      const message = `the ${parameter.in} parameter ${quote(parameter.name)} is listed twice. Remove one.`;
      if (isDeepStrictEqual(meaningOf(earlier), meaningOf(node))) reader.flaw(message, written);
      else reader.error(message, written);
    }
    own.set(key, node);
    parameters.set(key, parameter);
  }
  return parameters;
}

function meaningOf({ value: { schema, content, required = false, style, explode } }: ObjectNode) {
  return { schema, content, required, style, explode };
}

/** An operation's parameters, with one path parameter for each name in its template. */
export function fitToTemplate(
  declared: Parameters,
  template: string,
  operation: Node,
  { reader, schemas }: LoadContext,
): Parameter[] {
  const { names } = parseTemplate(template);
  const missing = names.filter(
    (name, index) => !declared.has(`path ${name}`) && names.indexOf(name) === index,
  );
  const parameters = [...declared.values()].filter(({ in: location, name, where }) => {
    if (location !== 'path' || names.includes(name)) return true;
    const message = `the path ${quote(template)} has no parameter ${quote(name)}.`;
    const meant = nearest(name, missing) ?? missing[0];
    if (meant === undefined)
      reader.faults.warn('document_flaw', `${message} It is ignored.`, where);
    else reader.faults.error('invalid_document', `${message} Did you mean ${quote(meant)}?`, where);
    return false;
  });
  for (const name of missing) {
    reader.flaw(`the path parameter ${quote(name)} is not declared. Any text will do.`, operation);
    parameters.push({ ...UNDECLARED, where: operation.where, name, schema: schemas.anyText });
  }
  const whole = parameters.find((one) => one.in === 'querystring');
  if (whole && parameters.some((one) => one !== whole && one.in.startsWith('query'))) {
    const message =
      'a querystring parameter is the whole query, so it cannot stand beside another.';
    reader.error(message, operation.at('parameters'));
  }
  return parameters;
}

const UNDECLARED = {
  in: 'path',
  required: true,
  style: 'simple',
  explode: false,
  allowReserved: false,
  allowEmptyValue: false,
  deprecated: false,
  examples: NO_EXAMPLES,
  extensions: NO_EXTENSIONS,
} as const;
