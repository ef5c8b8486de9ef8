import type { Node, ObjectNode } from '../node.js';
import { fieldNames } from '../reader.js';
import { listOf, objectOf } from '../resolution/composed.js';
import type { ComponentSection } from './components.js';
import type { Conversion } from './conversion.js';
import { assemble, carriedOver, type FieldNodes } from './nodes.js';
import { convertParameter, isInBody } from './parameters.js';
import { convertPayload, type Payload, payloadOf } from './request-bodies.js';
import { convertResponses } from './responses.js';
import { convertSecurity } from './security.js';

const METHODS = 'get put post delete options head patch trace';

const PATH_ITEM_FIELDS = fieldNames(
  'a path item',
  `${METHODS} parameters`,
  '$ref summary description security',
);

const OPERATION_FIELDS = fieldNames(
  'an operation',
  'parameters responses security consumes produces',
  'operationId tags summary description externalDocs schemes deprecated requestBody',
);

export interface PathsConversion extends Conversion {
  readonly parameters: ComponentSection;
  readonly responses: ComponentSection;
}

export function convertPaths(root: ObjectNode, conversion: PathsConversion): Node {
  const { reader } = conversion;
  const paths: FieldNodes = new Map();
  for (const [path, written] of reader.entries(root.get('paths'))) {
    const item = path.startsWith('x-') ? undefined : reader.object(written);
    // A fault in the path itself is shown at its key, also where the item is in another file.
    if (item) paths.set(path, objectOf(fieldsOfPathItem(item, conversion), written));
    else if (path.startsWith('x-')) paths.set(path, written);
  }
  return objectOf(paths, root.at('paths'));
}

function fieldsOfPathItem(item: ObjectNode, conversion: PathsConversion): FieldNodes {
  const { reader } = conversion;
  reader.checkFields(item, PATH_ITEM_FIELDS);
  // `security` has no place here, which the reader of path items will say.
  const fields = carriedOver(item, 'summary description security', conversion);
  const { parameters, payload } = convertParameters(item, conversion);
  if (parameters) fields.set('parameters', parameters);
  for (const [key, written] of item.fields()) {
    const operation = METHODS.split(' ').includes(key) && reader.object(written);
    if (operation) fields.set(key, convertOperation(operation, payload, conversion));
  }
  return fields;
}

function convertOperation(node: ObjectNode, inherited: Payload, conversion: PathsConversion): Node {
  const { reader } = conversion;
  reader.checkFields(node, OPERATION_FIELDS);
  const foreign = node.get('requestBody');
  if (foreign) {
    reader.error('"requestBody" is OpenAPI 3. Swagger 2.0 has a parameter "in: body".', foreign);
  }
  const { parameters, payload } = convertParameters(node, conversion, inherited);
  const names = 'operationId tags summary description externalDocs deprecated';
  const converted = assemble(node, {
    parameters,
    requestBody: convertPayload(payload, node, conversion),
    responses: convertResponses(node, conversion.responses, conversion),
    security: convertSecurity(node, conversion),
  });
  return objectOf(new Map([...carriedOver(node, names, conversion), ...converted.fields()]), node);
}

function convertParameters(holder: ObjectNode, conversion: PathsConversion, inherited?: Payload) {
  const { reader } = conversion;
  const inBody: ObjectNode[] = [];
  const others: Node[] = [];
  for (const written of reader.list(holder.get('parameters')) ?? []) {
    const node = reader.object(written, 'component');
    if (!node) continue;
    if (isInBody(node)) inBody.push(node);
    const converted = convertParameter(node, conversion);
    if (converted) others.push(conversion.parameters.refer(node, converted, written));
  }
  return {
    parameters: others.length > 0 ? listOf(others, holder.at('parameters')) : undefined,
    payload: payloadOf(inBody, conversion, inherited),
  };
}
