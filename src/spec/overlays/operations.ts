import type { Faults } from '../../core/settings/faults.js';
import type { SourceLocation } from '../../core/settings/source-location.js';
import { didYouMean, nearest, quote } from '../../core/settings/suggest.js';
import type { WithLocation } from '../../core/settings/with-location.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { METHOD_KEYS } from '../operations/index.js';
import { textOf } from '../reader.js';
import { attempt } from './action-error.js';
import { Merge } from './merge.js';
import { Origin } from './origin.js';
import type { OverlaidDocument } from './overlaid-document.js';
import { OverlayNode } from './overlay-node.js';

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
  document: OverlaidDocument,
  ownFields: ReadonlySet<string>,
  faults: Faults,
): void {
  document.startAction();
  const root = OverlayNode.root(document, 'all but schemas');
  const operations = operationsOf(root);
  const isSwagger =
    root.at('swagger').value !== undefined && root.at('openapi').value === undefined;
  const [ofRoot, ofOperation] = isSwagger
    ? [SWAGGER_ROOT_FIELDS, SWAGGER_OPERATION_FIELDS]
    : [ROOT_FIELDS, OPERATION_FIELDS];
  for (const node of operations.values()) detachFromOthers(node, document);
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
      const merge = new Merge('option', document.root, faults);
      attempt(where, faults, () => merge.into(target, { value, origin: new Origin(where) }));
    }
  }
}

function operationsOf(root: OverlayNode): Map<string, OverlayNode> {
  const byId = new Map<string, OverlayNode>();
  for (const item of root.at('paths').children()) {
    const path = String(item.key);
    if (path.startsWith('x-')) continue;
    const standard = item.children().filter(({ key }) => METHOD_KEYS.has(String(key)));
    for (const operation of [...standard, ...item.at('additionalOperations').children()]) {
      if (!isObject(operation.value)) continue;
      const method = String(operation.key).toUpperCase();
      const implied = `${method} ${path.replace(/^\/?/, '/')}`;
      const id = textOf(operation.at('operationId').value) || implied;
      // An operation that repeats an id goes by its method and path, where that is allowed.
      byId.set(byId.has(id) ? `${method} ${path}` : id, operation);
    }
  }
  return byId;
}

/** An operation that refers to another must not get what the option says of that one. */
function detachFromOthers(node: OverlayNode | undefined, document: OverlaidDocument): void {
  if (!node) return;
  detachFromOthers(node.parent, document);
  for (const [index, id] of node.followed.entries()) {
    const isInPaths = id.startsWith(`${document.root.url}#/paths/`);
    if (isInPaths) node.layers[index + 1]?.writable();
  }
}

/** An unknown field is a warning in a document, which may be someone else's. Here it is an error. */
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
