import type { Media, Operation, Parameter, SecurityScheme } from '../../core/model/operation.js';
import { partsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isReadOnly, propertySchemaOf } from '../../core/model/schema/members.js';
import { declaredNames, requiredNames } from '../../core/model/schema/parts.js';
import type { JsonObject } from '../../core/values.js';

const SHOWN_KEYWORDS = [
  'description',
  'type',
  'format',
  'enum',
  'const',
  'default',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'pattern',
  'contentMediaType',
  'minItems',
  'maxItems',
  'uniqueItems',
  'deprecated',
] as const;

/** Real documents have schemas that unfold to megabytes. */
const MAX_LEVELS = 4;

/** What an operation takes, for someone at a terminal. */
export function helpOf(operation: Operation): JsonObject {
  const { id, method, basePath, path, summary, description, requestBody, security } = operation;
  return {
    operationId: id,
    method,
    path: basePath + path,
    summary,
    description,
    deprecated: operation.deprecated || undefined,
    security: security.map((all) => all.map(({ scheme, scopes }) => schemeHelp(scheme, scopes))),
    parameters: operation.parameters.map(parameterHelp),
    body: requestBody && {
      required: requestBody.required,
      description: requestBody.description,
      content: Object.fromEntries(
        requestBody.content.map((one) => [one.declaredAs, mediaHelp(one)]),
      ),
    },
  };
}

function schemeHelp(scheme: SecurityScheme, scopes: readonly string[]): JsonObject {
  return {
    type: scheme.type,
    ...(scheme.type === 'apiKey' && { in: scheme.in, name: scheme.key }),
    ...(scheme.type === 'http' && { scheme: scheme.scheme }),
    ...(scopes.length > 0 && { scopes }),
  };
}

function parameterHelp(parameter: Parameter): JsonObject {
  const { name, required, description, deprecated, content, style, explode, schema } = parameter;
  return {
    name,
    in: parameter.in,
    required,
    description,
    deprecated: deprecated || undefined,
    ...(content ? { mediaType: content.declaredAs } : { style, explode }),
    schema: summarize(schema, []),
  };
}

function mediaHelp({ schema, itemSchema }: Media): JsonObject {
  return {
    schema: schema && summarize(schema, []),
    itemSchema: itemSchema && summarize(itemSchema, []),
  };
}

/** The usual keywords with `allOf` merged, less what a request may not send. */
function summarize(schema: Schema, ancestors: readonly Schema[]): JsonObject {
  const parts = partsOf(schema);
  const first = <K extends keyof Schema>(keyword: K) =>
    parts.find((part) => part[keyword] !== undefined)?.[keyword];
  const summary: JsonObject = { title: first('name') ?? first('title') };
  for (const keyword of SHOWN_KEYWORDS) summary[keyword] = first(keyword);
  if (first('type')?.length === 1) summary.type = first('type')?.[0];
  if (ancestors.length === MAX_LEVELS || ancestors.includes(schema)) return summary;

  const inner = (member: Schema) => summarize(member, [...ancestors, schema]);
  const names = declaredNames(parts);
  const propertyOf = (name: string) => propertySchemaOf(schema, name) ?? {};
  const isSendable = (name: string) => !isReadOnly(propertyOf(name));
  const properties = names.filter(isSendable).map((name) => [name, inner(propertyOf(name))]);
  const required = requiredNames(parts).filter(isSendable);
  const items = first('items');
  return {
    ...summary,
    required: required.length > 0 ? required : undefined,
    properties: names.length > 0 ? Object.fromEntries(properties) : undefined,
    items: items && inner(items),
    oneOf: first('oneOf')?.map(inner),
    anyOf: first('anyOf')?.map(inner),
  };
}
