import { BOUNDS, boundForNumbers, numberFor } from '../../core/json/large-integers.js';
import { follow } from '../../core/model/follow-reference.js';
import type { Operation } from '../../core/model/operation.js';
import { copyOf, isObject, type JsonObject } from '../../core/values.js';
import { renamedReference, renameSchemas } from './schema-names.js';

/** The parts of an Operation Object that the engine reads, with no `$ref` in their place. */
export interface LibraryOperation {
  parameters: { name: string; in: string; schema?: unknown; content?: Content }[];
  requestBody?: { content?: Content };
  responses?: Record<string, { content?: Content }>;
}

type Content = Record<string, { schema?: JsonObject } | undefined>;

/**
 * A copy for the library, which writes to it. It follows a `$ref` to a parameter, body or response
 * only one step, and none to a media type, so those are put in place.
 */
export function documentForLibrary(bundle: JsonObject, operations: readonly Operation[]) {
  const document = withoutSamples(bundle);
  const copyAt = (node: unknown) => copyOf(follow(node, document) ?? {}) as JsonObject;
  const inlined = (node: unknown) => {
    const copy = copyAt(node);
    const content = isObject(copy.content) ? copy.content : {};
    for (const type of Object.keys(content)) content[type] = copyAt(content[type]);
    return copy;
  };
  const listed = (parameters: unknown) =>
    (Array.isArray(parameters) ? parameters : []).map(inlined);
  const paths: Record<string, JsonObject> = {};
  for (const { pathKey, method } of operations) {
    const item = paths[pathKey] ?? copyAt((document.paths as JsonObject)[pathKey]);
    paths[pathKey] = item;
    const operation = item[method.toLowerCase()] as JsonObject;
    // The operation's own come first, so that a search finds them first.
    operation.parameters = [...listed(operation.parameters), ...listed(item.parameters)];
    if (operation.requestBody) operation.requestBody = inlined(operation.requestBody);
    const responses = isObject(operation.responses) ? operation.responses : {};
    for (const key of Object.keys(responses)) responses[key] = inlined(responses[key]);
  }
  for (const item of Object.values(paths)) item.parameters = listed(item.parameters);
  // The library wants all three numbers, and a document may say `3.0`.
  return { ...document, openapi: `${String(bundle.openapi).slice(0, 3)}.0`, paths };
}

export function operationIn(document: object, { pathKey, method }: Operation): LibraryOperation {
  const { paths } = document as { paths: Record<string, Record<string, LibraryOperation>> };
  return paths[pathKey]?.[method.toLowerCase()] as LibraryOperation;
}

/** Where keys are the author's names, and not keywords. */
const MAPS =
  /^(paths|schemas|responses|parameters|headers|content|\$defs|definitions|properties|patternProperties|requestBodies|dependentSchemas)$/;

/** A copy without examples, links and unused `x-` fields: Ajv takes any `id` in them for a schema's. */
function withoutSamples(bundle: JsonObject): JsonObject {
  const text = JSON.stringify(bundle, withoutBigIntegers);
  const referenced = new Set(text.match(/(?<="\$ref":")[^"]*/g)?.flatMap((ref) => ref.split('/')));
  const isSample = (key: string) =>
    /^(examples?|links)$/.test(key) || (key.startsWith('x-') && !referenced.has(key));
  const prune = (node: unknown, hasNames: boolean): void => {
    for (const [key, child] of Object.entries(node as object)) {
      const isReference = key === '$ref' && typeof child === 'string';
      if (isReference) (node as JsonObject).$ref = renamedReference(child);
      if (typeof child !== 'object' || child === null) continue;
      if (hasNames) prune(child, false);
      else if (isSample(key)) delete (node as JsonObject)[key];
      else if (!/^(default|enum|const)$/.test(key)) prune(child, MAPS.test(key));
    }
    if (!hasNames && isObject(node) && node.nullable === true && !node.type) spellOutNull(node);
  };
  const document: JsonObject = JSON.parse(text);
  renameSchemas(document);
  prune(document, false);
  return document;
}

/** The library knows only numbers. An allowed value that no number equals becomes text. */
function withoutBigIntegers(this: JsonObject, key: string, value: unknown): unknown {
  const allowed = (one: unknown) => (typeof one === 'bigint' ? (numberFor(one) ?? `${one}`) : one);
  if (key === 'enum' && Array.isArray(value)) return value.map(allowed);
  if (typeof value !== 'bigint') return value;
  const bound = BOUNDS.find((keyword) => keyword === key);
  // OpenAPI 3.0 makes a bound exclusive with a flag beside it.
  const flag = bound === 'minimum' ? 'exclusiveMinimum' : 'exclusiveMaximum';
  if (bound) return boundForNumbers(this[flag] === true ? flag : bound, value);
  return key === 'const' ? allowed(value) : Number(value);
}

/** Ajv refuses `nullable` without a `type`, which is how a reference is made nullable. */
function spellOutNull(schema: JsonObject): void {
  delete schema.nullable;
  const composed: JsonObject = {};
  for (const keyword of ['allOf', 'anyOf', 'oneOf', 'discriminator']) {
    if (schema[keyword] !== undefined) composed[keyword] = schema[keyword];
    delete schema[keyword];
  }
  schema.anyOf = [composed, { type: 'object', nullable: true, enum: [null] }];
}
