import type { DeclaredResponse, RequestBody } from '../core/model/operation.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { readContent, readHeaders } from './content.js';
import { type Loading, shared } from './loading.js';
import type { ObjectNode } from './node.js';
import { fieldNames, textOf } from './reader.js';

const BODY_FIELDS = fieldNames('a request body', 'content required', 'description');
const RESPONSE_FIELDS = fieldNames('a response', 'content headers', 'description summary links');

export const readRequestBody = shared((node, loading): RequestBody => {
  loading.reader.checkFields(node, BODY_FIELDS);
  return {
    where: node.where,
    required: loading.reader.flag(node, 'required') ?? false,
    description: textOf(node.value.description),
    content: readBodyContent(node, loading),
  };
});

const readResponse = shared((node, loading): DeclaredResponse => {
  loading.reader.checkFields(node, RESPONSE_FIELDS);
  loading.unenforced.add(node.get('links'), 'objectMap');
  return {
    where: node.where,
    description: textOf(node.value.description),
    headers: readHeaders(node, loading),
    content: readBodyContent(node, loading),
  };
});

export function readResponses(
  operation: ObjectNode,
  loading: Loading,
): Map<string, DeclaredResponse> {
  const { reader } = loading;
  const responses = new Map<string, DeclaredResponse>();
  for (const [key, written] of reader.entries(operation.get('responses'))) {
    if (key.startsWith('x-')) continue;
    if (!/^([1-9]\d\d|[1-5]XX|default)$/i.test(key)) {
      const advice = didYouMean(key, ['default'], 'Write it as 200, 2XX or default.');
      reader.error(`${quote(key)} is not a status.${advice}`, written);
      continue;
    }
    const node = reader.object(written, 'component');
    const response = node && readResponse(node, loading);
    const status = /^d/i.test(key) ? 'default' : key.toUpperCase();
    responses.set(status, response ?? { where: written.where, headers: [], content: [] });
  }
  return responses;
}

function readBodyContent(node: ObjectNode, loading: Loading) {
  loading.extensions.checkNone(node);
  if (node.value.schema !== undefined && node.value.content === undefined) {
    const message = 'in OpenAPI 3, a schema belongs under "content" and a media type.';
    loading.reader.error(message, node.at('schema'));
  }
  return readContent(node, loading);
}
