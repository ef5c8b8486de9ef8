import { PROBLEM_MEDIA_TYPE } from '../../core/http/problem.js';
import { follow } from '../../core/model/follow-reference.js';
import { essenceOf, isJsonType } from '../../core/model/media-type.js';
import { isObject, type JsonObject } from '../../core/values.js';

const METHODS = new Set('get put post delete options head patch trace query'.split(' '));

/**
 * The bundle with its JSON responses wrapped as `envelope` wraps them. It shares all that
 * does not change, and a response that many operations refer to is wrapped once for each status.
 */
export function withEnvelopes(bundle: JsonObject): JsonObject {
  const wrapped = new Map<unknown, Map<string, JsonObject>>();

  function wrapOnce(response: JsonObject, statusKey: string, isError: boolean): JsonObject {
    const byStatus = wrapped.get(response) ?? new Map<string, JsonObject>();
    const key = `${statusKey} ${isError}`;
    const result = byStatus.get(key) ?? wrapResponse(response, statusKey, isError, bundle);
    wrapped.set(response, byStatus.set(key, result));
    return result;
  }

  function wrapOperation(operation: unknown): unknown {
    if (!isObject(operation) || !isObject(operation.responses)) return operation;
    const hasSuccess = Object.keys(operation.responses).some((key) => key.startsWith('2'));
    const responses = mapValues(operation.responses, (declared, statusKey) => {
      const response = statusKey.startsWith('x-') ? undefined : follow(declared, bundle);
      if (!response) return declared;
      return wrapOnce(response, statusKey, statusKey === 'default' ? hasSuccess : statusKey >= '4');
    });
    return { ...operation, responses };
  }

  const wrapPathItem = (item: unknown) =>
    mapValues(item, (field, key) => {
      if (key === 'additionalOperations') return mapValues(field, wrapOperation);
      return METHODS.has(key) ? wrapOperation(field) : field;
    });
  const paths = mapValues(bundle.paths, (item, path) =>
    path.startsWith('x-') ? item : wrapPathItem(item),
  );
  return { ...bundle, paths };
}

function wrapResponse(
  response: JsonObject,
  statusKey: string,
  isError: boolean,
  bundle: JsonObject,
): JsonObject {
  if (!isObject(response.content)) return response;
  const content = mapValues(response.content, (media, type) =>
    carriesJson(type) ? wrapMedia(follow(media, bundle) ?? {}, statusKey, isError, bundle) : media,
  ) as JsonObject;
  // A wrapped problem is no longer one, and is sent as plain JSON.
  const problem = content[PROBLEM_MEDIA_TYPE];
  if (problem) content['application/json'] ??= problem;
  return { ...response, content };
}

function carriesJson(declaredAs: string): boolean {
  const type = essenceOf(declaredAs);
  return isJsonType(type) || type === '*/*' || type === 'application/*';
}

function wrapMedia(media: JsonObject, statusKey: string, isError: boolean, bundle: JsonObject) {
  if (follow(media.schema, bundle)?.format === 'binary') return media;
  const [status, field] = isError ? ['error', 'error'] : ['ok', 'result'];
  const exact = Number(statusKey);
  const code = exact || Number(statusKey[0]) * 100 || (isError ? 500 : 200);
  const wrap = (value: unknown) => ({ status, code, [field]: value });
  const wrapExample = (example: unknown) =>
    mapValues(follow(example, bundle) ?? {}, (value, key) =>
      key === 'value' || key === 'dataValue' ? wrap(value) : value,
    );
  const schema = {
    type: 'object',
    required: ['status', 'code', field],
    properties: {
      status: { type: 'string', enum: [status] },
      code: { type: 'integer', ...(exact && { enum: [exact] }) },
      [field]: media.schema ?? {},
    },
  };
  return {
    ...media,
    schema,
    ...('example' in media && { example: wrap(media.example) }),
    ...('examples' in media && { examples: mapValues(media.examples, wrapExample) }),
  };
}

/** Leaves what is no object as it is. */
function mapValues(object: unknown, map: (value: unknown, key: string) => unknown): unknown {
  if (!isObject(object)) return object;
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
}
