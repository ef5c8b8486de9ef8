import type { DeclaredResponse, RequestBody } from '../../core/model/operation.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import type { ObjectNode } from '../node.js';
import { fieldNames, textOf } from '../reader.js';
import { readContent, readHeaders } from './content.js';
import { type LoadContext, shared } from './context.js';

const BODY_FIELDS = fieldNames('a request body', 'content required', 'description');
const RESPONSE_FIELDS = fieldNames('a response', 'content headers', 'description summary links');

export const readRequestBody = shared((node, context): RequestBody => {
  context.reader.checkFields(node, BODY_FIELDS);
  return {
    where: node.where,
    required: context.reader.flag(node, 'required') ?? false,
    description: textOf(node.value.description),
    content: readBodyContent(node, context),
  };
});

const readResponse = shared((node, context): DeclaredResponse => {
  context.reader.checkFields(node, RESPONSE_FIELDS);
  context.unenforced.add(node.get('links'), 'objectMap');
  return {
    where: node.where,
    description: textOf(node.value.description),
    headers: readHeaders(node, context),
    content: readBodyContent(node, context),
  };
});

export function readResponses(
  operation: ObjectNode,
  context: LoadContext,
): Map<string, DeclaredResponse> {
  const { reader } = context;
  const responses = new Map<string, DeclaredResponse>();
  for (const [key, written] of reader.entries(operation.get('responses'))) {
    if (key.startsWith('x-')) continue;
    if (!/^([1-9]\d\d|[1-5]XX|default)$/i.test(key)) {
      const advice = didYouMean(key, ['default'], 'Write it as 200, 2XX or default.');
      reader.error(`${quote(key)} is not a status.${advice}`, written);
      continue;
    }
    const node = reader.object(written, 'component');
    const response = node && readResponse(node, context);
    const status = key.length === 3 ? key.toUpperCase() : 'default';
    responses.set(status, response ?? { where: written.where, headers: [], content: [] });
  }
  return responses;
}

function readBodyContent(node: ObjectNode, context: LoadContext) {
  context.extensions.checkNone(node);
  if (node.value.schema !== undefined && node.value.content === undefined) {
    const message = 'in OpenAPI 3, a schema belongs under "content" and a media type.';
    context.reader.error(message, node.at('schema'));
  }
  return readContent(node, context);
}
