import type { Tool as Definition } from '@modelcontextprotocol/server';
import { isJsonType } from '../../core/model/media-type.js';
import type { Operation } from '../../core/model/operation.js';
import { intendedTypesOf } from '../../core/model/schema/implied-types.js';
import type { Schema } from '../../core/model/schema/index.js';
import { asSendable } from '../../core/model/schema/members.js';
import { isWrite } from '../../policies/scope.js';
import { BODY } from './arguments.js';
import type { Tool } from './index.js';
import { inputSchemaOf, outputSchemaOf } from './json-schema.js';
import { type BodyMedia, expectedTypes, successesOf } from './media.js';

/** A tool as `tools/list` shows it. */
export function definitionOf(tool: Tool, checksReplies: boolean): Definition {
  const { name, description, operation } = tool;
  const { method, summary } = operation;
  // A client refuses a result that breaks the schema, so only an enforced one is promised.
  const output = checksReplies ? outputOf(operation) : undefined;
  const writes = isWrite(operation);
  const isFile = (schema: Schema) =>
    tool.body?.format === 'multipart' && expectedTypes.of(schema).isBinary;
  return {
    name,
    ...(summary && { title: summary }),
    description,
    inputSchema: { ...inputSchemaOf(inputOf(tool), isFile), type: 'object' },
    ...(output && { outputSchema: { ...outputSchemaOf(output), type: 'object' } }),
    annotations: {
      readOnlyHint: !writes,
      idempotentHint: !writes || method === 'PUT' || method === 'DELETE',
      destructiveHint: writes && method !== 'POST',
    },
  };
}

function inputOf({ parameters, body, operation }: Tool): Schema {
  const properties = new Map<string, Schema>();
  const required: string[] = [];
  const add = (name: string, schema: Schema, isRequired: boolean, description?: string) => {
    const sendable = asSendable(schema);
    properties.set(name, description ? asSendable({ allOf: [sendable], description }) : sendable);
    if (isRequired) required.push(name);
  };
  for (const [name, one] of parameters) add(name, one.schema, one.required, one.description);
  const { requestBody } = operation;
  if (body) add(BODY, bodySchemaOf(body), requestBody?.required === true, requestBody?.description);
  return { type: ['object'], properties, required, additionalProperties: { never: true } };
}

function bodySchemaOf({ format, media, contentType }: BodyMedia): Schema {
  if (format !== 'bytes') return media.schema ?? (format === 'text' ? { type: ['string'] } : {});
  return { type: ['string'], contentEncoding: 'base64', contentMediaType: contentType };
}

/** What describes every success, if each of them is a JSON object. */
function outputOf(operation: Operation): Schema | undefined {
  const redirects = [...operation.responses.keys()].some((key) => key[0] === '3' && key !== '304');
  const mayBeUnchanged = operation.parameters.some(({ name }) =>
    /^if-(none-match|modified-since)$/.test(name),
  );
  if (redirects || mayBeUnchanged || operation.method === 'HEAD') return undefined;
  const schemas = successesOf(operation).flatMap(({ content }) => {
    const json = content.filter(({ type }) => isJsonType(type));
    return json.length > 0 ? json.map(({ schema }) => schema) : [undefined];
  });
  if (schemas.length === 0 || !schemas.every(isForObjects)) return undefined;
  const distinct = [...new Set(schemas)];
  return distinct.length === 1 ? distinct[0] : { anyOf: distinct };
}

function isForObjects(schema: Schema | undefined): schema is Schema {
  const types = schema && intendedTypesOf(schema);
  return types?.size === 1 && types.has('object');
}
