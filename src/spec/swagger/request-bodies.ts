import { isDeepStrictEqual } from 'node:util';
import { quote } from '../../core/settings/suggest.js';
import type { Node, ObjectNode } from '../node.js';
import { fieldNames } from '../reader.js';
import { objectOf } from '../resolution/composed.js';
import type { Conversion } from './conversion.js';
import { isFile, mediaTypesIn, orUsualType, typesOfForm } from './media-types.js';
import { assemble, carriedOver, type FieldNodes, implied, mapOf } from './nodes.js';
import { PARAMETER_FIELDS, takeExample } from './parameters.js';
import { describedValue } from './values.js';

const BODY_FIELDS = fieldNames('a body parameter', 'schema required', 'name in description');

/** An operation's or a path item's `body` parameter, and its `formData` parameters by name. */
export interface Payload {
  readonly body?: ObjectNode | undefined;
  readonly form: ReadonlyMap<string, ObjectNode>;
}

export function payloadOf(
  parameters: readonly ObjectNode[],
  { reader }: Conversion,
  inherited?: Payload,
): Payload {
  const [body, second] = parameters.filter(({ value }) => value.in === 'body');
  if (second) reader.error('there can be only one body parameter. Remove one.', second);
  const form = new Map<string, ObjectNode>();
  for (const node of parameters.filter(({ value }) => value.in === 'formData')) {
    const name = reader.name(node.get('name'));
    const earlier = form.get(name ?? '');
    if (name === undefined) reader.error('a parameter needs a "name" and an "in".', node);
    else form.set(name, node);
    if (!earlier) continue;
    const message = `the formData parameter ${quote(name ?? '')} is listed twice. Remove one.`;
    reader[isDeepStrictEqual(earlier.value, node.value) ? 'flaw' : 'error'](message, node);
  }
  return { body: body ?? inherited?.body, form: new Map([...(inherited?.form ?? []), ...form]) };
}

export function convertPayload(
  { body, form }: Payload,
  operation: ObjectNode,
  conversion: Conversion,
): Node | undefined {
  const { reader } = conversion;
  const own = mediaTypesIn(operation, 'consumes', reader);
  const consumes = own ?? conversion.consumes;
  const [firstField] = form.values();
  if (body && firstField) {
    reader.error('an operation cannot have both a body and formData. Keep one.', firstField);
  }
  if (body) return convertBody(body, consumes, conversion);
  return firstField && convertForm(form, firstField, consumes, own !== undefined, conversion);
}

function convertBody(body: ObjectNode, consumes: readonly string[], conversion: Conversion): Node {
  const { reader, schemas } = conversion;
  const written = body.get('schema');
  if (written || body.value.type === undefined) reader.checkFields(body, BODY_FIELDS);
  else reader.error('the type of a body belongs under "schema".', body.at('type'));
  const media = assemble(body, { schema: written && schemas.convert(written, reader) });
  const types = orUsualType(consumes, isFile(written, reader));
  const content = objectOf(new Map(types.map((type) => [type, media])), body);
  return objectOf(
    carriedOver(body, 'description required', conversion).set('content', content),
    body,
  );
}

function convertForm(
  form: Payload['form'],
  home: Node,
  consumes: readonly string[],
  isOwnList: boolean,
  conversion: Conversion,
): Node {
  const { reader, schemas } = conversion;
  const properties: FieldNodes = new Map();
  const encodings: FieldNodes = new Map();
  const required: string[] = [];
  let files: Parameters<typeof typesOfForm>[2] = 'none';
  for (const [name, node] of form) {
    reader.checkFields(node, PARAMETER_FIELDS);
    const { keywords, layout } = describedValue(node, true, conversion);
    const fields = new Map([
      ...carriedOver(node, 'description deprecated', conversion),
      ...keywords,
    ]);
    takeExample(node, fields);
    const isRequired = reader.flag(node, 'required');
    if (isRequired) required.push(name);
    if (isFile(node, reader) || isFile(node.get('items'), reader)) {
      if (files !== 'required') files = isRequired ? 'required' : 'optional';
      // Each file of a list is a part of its own, whatever the collectionFormat.
      layout.clear();
    } else if (
      reader.flag(node, 'allowEmptyValue') &&
      /^(int|num|bool)/.test(`${node.value.type}`)
    ) {
      fields.set('x-nullable', implied(true, node));
    }
    properties.set(name, schemas.convert(objectOf(fields, node), reader));
    // A repeated name is what a form has without a style.
    if (layout.get('explode')?.value === false) encodings.set(name, objectOf(layout, node));
  }
  const isRequired = required.length > 0;
  const schema = assemble(home, {
    type: implied('object', home),
    properties: objectOf(properties, home),
    required: isRequired ? implied(required, home) : undefined,
  });
  const mediaOf = (type: string) =>
    assemble(home, { schema, encoding: /form/i.test(type) ? mapOf(encodings, home) : undefined });
  const types = typesOfForm(consumes, isOwnList, files);
  const content = objectOf(new Map(types.map((type) => [type, mediaOf(type)])), home);
  return assemble(home, { required: isRequired ? implied(true, home) : undefined, content });
}
