import type { Faults } from '../../core/settings/faults.js';
import type { SourceLocation } from '../../core/settings/source-location.js';
import { didYouMean, nearest, quote } from '../../core/settings/suggest.js';
import type { WithLocation } from '../../core/settings/with-location.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { METHOD_KEYS } from '../operations.js';
import { textOf } from '../reader.js';
import { attempt } from './action-error.js';
import type { Draft } from './draft.js';
import { Merge } from './merge.js';
import { Origin } from './origin.js';
import { Part } from './part.js';

const ROOT = '*';
const FIELDS = ['security', 'servers', 'tags', 'externalDocs'];
const ROOT_FIELDS = [...FIELDS, 'info', 'components'];
const OPERATION_FIELDS = [
  ...FIELDS,
  ...'summary description deprecated parameters requestBody responses callbacks'.split(' '),
];

const SWAGGER_FIELDS = [
  'security',
  'consumes',
  'produces',
  'tags',
  'externalDocs',
  'parameters',
  'responses',
];
const SWAGGER_ROOT_FIELDS = [
  ...SWAGGER_FIELDS,
  'info',
  'basePath',
  'definitions',
  'securityDefinitions',
];
const SWAGGER_OPERATION_FIELDS = [...SWAGGER_FIELDS, 'summary', 'description', 'deprecated'];

/** Merges each entry into the operation that has its id, wherever that is written. */
export function applyOperations(
  changes: WithLocation<ReadonlyMap<string, JsonObject | undefined>>,
  draft: Draft,
  ownFields: ReadonlySet<string>,
  faults: Faults,
): void {
  draft.startAction();
  const root = Part.root(draft, 'all but schemas');
  const operations = operationsOf(root);
  const isSwagger =
    root.at('swagger').value !== undefined && root.at('openapi').value === undefined;
  const [ofRoot, ofOperation] = isSwagger
    ? [SWAGGER_ROOT_FIELDS, SWAGGER_OPERATION_FIELDS]
    : [ROOT_FIELDS, OPERATION_FIELDS];
  for (const part of operations.values()) detachFromOthers(part, draft);
  for (const [id, value] of changes.value) {
    if (value === undefined) continue;
    const where = changes.where.at(id);
    const target = id === ROOT ? root : operations.get(id);
    if (!target) {
      const advice = didYouMean(id, operations.keys(), `Use an operationId, or "*" for the root.`);
      faults.error('unknown_operation', `there is no operation ${quote(id)}.${advice}`, where);
    } else if (
      checkFields(id, value, id === ROOT ? ofRoot : ofOperation, ownFields, where, faults)
    ) {
      const merge = new Merge('option', draft.root, faults);
      attempt(where, faults, () => merge.into(target, { value, origin: new Origin(where) }));
    }
  }
}

function operationsOf(root: Part): Map<string, Part> {
  const byId = new Map<string, Part>();
  for (const item of root.at('paths').children()) {
    const path = String(item.key);
    if (path.startsWith('x-')) continue;
    const standard = item.children().filter(({ key }) => METHOD_KEYS.has(String(key)));
    for (const operation of [...standard, ...item.at('additionalOperations').children()]) {
      if (!isObject(operation.value)) continue;
      const method = String(operation.key).toUpperCase();
      const id =
        textOf(operation.at('operationId').value) || `${method} ${path.replace(/^\/?/, '/')}`;
      if (!byId.has(id)) byId.set(id, operation);
    }
  }
  return byId;
}

/** An operation that refers to another must not get what the option says of that one. */
function detachFromOthers(part: Part | undefined, draft: Draft): void {
  if (!part) return;
  detachFromOthers(part.parent, draft);
  for (const [index, id] of part.followed.entries()) {
    const isInPaths = id.startsWith(`${draft.root.url}#/paths/`);
    if (isInPaths) part.layers[index + 1]?.writable();
  }
}

/** In a document a stranger's field is a warning. Here it is the user's own slip. */
function checkFields(
  id: string,
  fields: JsonObject,
  standard: readonly string[],
  ownFields: ReadonlySet<string>,
  where: SourceLocation,
  faults: Faults,
): boolean {
  const before = faults.errorsReported;
  for (const key of Object.keys(fields)) {
    if (standard.includes(key) || ownFields.has(key)) continue;
    const isExtension = key.startsWith('x-');
    const meant = nearest(isExtension ? key : `x-${key}`, ownFields, 1);
    if (isExtension && !meant) continue;
    const advice = meant
      ? ` Did you mean ${quote(meant)}?`
      : didYouMean(
          key,
          [...standard, ...ownFields],
          `Use an x- field, or: ${standard.join(', ')}.`,
        );
    const message = `operations.${id} has no setting ${quote(key)}.${advice}`;
    faults.error('invalid_option', message, where.at(key));
  }
  return faults.errorsReported === before;
}
