import { essenceOf } from '../../core/model/media-type.js';
import type { Node, ObjectNode } from '../node.js';
import { fieldNames } from '../reader.js';
import { objectOf } from '../resolution/composed.js';
import type { ComponentSection } from './components.js';
import type { Conversion } from './conversion.js';
import { isFile, mediaTypesIn, typesOfResponse } from './media-types.js';
import { assemble, carriedOver, type FieldNodes, mapOf } from './nodes.js';
import { convertHeader } from './parameters.js';

const RESPONSE_FIELDS = fieldNames('a response', 'schema headers', 'description examples content');

export function convertResponses(
  operation: ObjectNode,
  components: ComponentSection,
  conversion: Conversion,
): Node | undefined {
  const { reader } = conversion;
  const produces = mediaTypesIn(operation, 'produces', reader) ?? conversion.produces;
  const declared = reader.object(operation.get('responses'), 'collection');
  if (!declared) return undefined;
  const responses = declared.fields();
  for (const [status, written] of responses) {
    if (status.startsWith('x-')) continue;
    const node = reader.object(written, 'component');
    if (!node) {
      responses.set(status, assemble(written, {}));
      continue;
    }
    const converted = convertResponse(node, conversion, produces, status);
    const isSame = (first: Node) => typesIn(first) === typesIn(converted);
    responses.set(status, components.refer(node, converted, written, isSame));
  }
  return objectOf(responses, declared);
}

export function convertResponse(
  node: ObjectNode,
  conversion: Conversion,
  produces = conversion.produces,
  status = 'default',
): Node {
  const { reader } = conversion;
  reader.checkFields(node, RESPONSE_FIELDS);
  const foreign = node.get('content');
  if (foreign) reader.error('"content" is OpenAPI 3. Swagger 2.0 has "schema" here.', foreign);
  const headers: FieldNodes = new Map();
  for (const [name, written] of reader.entries(node.get('headers'))) {
    const header = reader.object(written, 'component');
    if (header) headers.set(name, convertHeader(header, conversion));
  }
  const fields = {
    description: node.get('description'),
    headers: mapOf(headers, node.at('headers')),
    content: mapOf(contentOf(node, produces, status, conversion), node.at('schema')),
  };
  return assemble(node, fields, carriedOver(node, '', conversion));
}

/** An example without a schema shows that there is a body too. */
function contentOf(
  response: ObjectNode,
  produces: readonly string[],
  status: string,
  { reader, schemas }: Conversion,
): [string, Node][] {
  const written = response.get('schema');
  const listed = response.get('examples');
  const all = (listed && reader.resolve(listed, 'collection', 'warn'))?.fields() ?? [];
  const examples = new Map([...all].filter(([type]) => type.includes('/')));
  const exampleFor = (type: string) =>
    examples.get(type) ?? [...examples].find(([own]) => essenceOf(own) === essenceOf(type))?.[1];
  const schema = written?.value == null ? undefined : schemas.convert(written, reader);
  const declared = produces.length > 0 ? produces : [...examples.keys()];
  const types = schema
    ? typesOfResponse(declared, status, isFile(written, reader))
    : examples.keys();
  return [...types].map((type) => {
    const example = exampleFor(type);
    return [type, assemble(example ?? written ?? response, { schema, example })];
  });
}

function typesIn(response: Node): string {
  return [...response.at('content').fields().keys()].join('\n');
}
