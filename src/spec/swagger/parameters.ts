import { didYouMean, quote } from '../../core/settings/suggest.js';
import type { Node, ObjectNode } from '../node.js';
import { fieldNames } from '../reader.js';
import { objectOf } from '../resolution/composed.js';
import type { Conversion } from './conversion.js';
import { carriedOver, type FieldNodes } from './nodes.js';
import { describedValue, VALUE_FIELDS } from './values.js';

const LOCATIONS = ['path', 'query', 'header', 'formData', 'body'];

export const PARAMETER_FIELDS = fieldNames(
  'a parameter',
  `required ${VALUE_FIELDS}`,
  'name in description allowEmptyValue schema deprecated example',
);

const HEADER_FIELDS = fieldNames('a header', VALUE_FIELDS, 'description required schema example');

export function isInBody({ value }: ObjectNode): boolean {
  return value.in === 'body' || value.in === 'formData';
}

/** A parameter of the path, the query or the headers. */
export function convertParameter(node: ObjectNode, conversion: Conversion): Node | undefined {
  const { reader } = conversion;
  const { name, in: location, type } = node.value;
  if (isInBody(node)) return undefined;
  if (typeof location === 'string' && !LOCATIONS.includes(location)) {
    const advice = didYouMean(location, LOCATIONS, `Choose from: ${LOCATIONS.join(', ')}.`);
    return reader.error(`a parameter cannot be in ${quote(location)}.${advice}`, node.at('in'));
  }
  if (type === 'file') return reader.error('a file must be "in: formData".', node.at('type'));
  if (location === 'header' && /^(accept|content-type)$/i.test(String(name))) {
    const field = /^a/i.test(String(name)) ? 'produces' : 'consumes';
    return reader.flaw(`the parameter ${name} is ignored. "${field}" decides on that.`, node);
  }
  reader.checkFields(node, PARAMETER_FIELDS);
  const names = `name in description required deprecated${location === 'query' ? ' allowEmptyValue' : ''}`;
  return withSchema(node, carriedOver(node, names, conversion), location === 'query', conversion);
}

export function convertHeader(node: ObjectNode, conversion: Conversion): Node {
  conversion.reader.checkFields(node, HEADER_FIELDS);
  return withSchema(node, carriedOver(node, 'description required', conversion), false, conversion);
}

/** Swagger has no examples here, so its tools agreed on `x-example`. */
export function takeExample(node: ObjectNode, fields: FieldNodes): void {
  const example = node.get('x-example') ?? node.get('example');
  fields.delete('x-example');
  if (example) fields.set('example', example);
}

function withSchema(
  node: ObjectNode,
  fields: FieldNodes,
  isInPairs: boolean,
  conversion: Conversion,
) {
  const { keywords, layout } = describedValue(node, isInPairs, conversion);
  for (const key of keywords.keys()) if (key.startsWith('x-')) fields.delete(key);
  takeExample(node, fields);
  const schema = conversion.schemas.convert(objectOf(keywords, node), conversion.reader);
  return objectOf(new Map([...fields, ...layout, ['schema', schema]]), node);
}
