import { follow } from '../../core/model/follow-reference.js';
import type { Operation } from '../../core/model/operation.js';
import { decodeLeniently } from '../../core/model/path-template.js';
import { unescapePointerKey } from '../../core/settings/source-location.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { withoutUsedOnlyBy } from './unused-parts.js';

const METHOD = /^(get|put|post|delete|options|head|patch|trace|query)$/;

/** These hold neither an operation nor a link, though their keys may look like one's. */
const DATA = /^(schemas?|examples?)$/;

const GONE = Symbol('gone');

type Test = (value: JsonObject, path: readonly string[], holder: JsonObject) => boolean;

/** A copy without the `x-internal` operations, the links to them, and whatever only they use. */
export function withoutInternal(document: JsonObject, operations: readonly Operation[]) {
  const internal = operations.filter((operation) => operation.internal);
  const ids = new Set<unknown>(internal.map(({ id }) => id));
  const routes = new Set(internal.map(({ method, pathKey }) => `${method} ${pathKey}`));
  const leadsToOne = ([section, pathKey, ...rest]: readonly string[]) => {
    const [method, ...more] = rest[0] === 'additionalOperations' ? rest.slice(1) : rest;
    return section === 'paths' && !more.length && routes.has(`${method?.toUpperCase()} ${pathKey}`);
  };
  const isHidden: Test = (value, path, holder) =>
    leadsToOne(path) ||
    // A link, or the original of an operation that `paths` refers to.
    ids.has(value.operationId) ||
    (typeof value.operationRef === 'string' && leadsToOne(pathIn(value.operationRef))) ||
    // That of a webhook or a callback.
    (METHOD.test(path.at(-1) ?? '') && (value['x-internal'] ?? holder['x-internal']) === true);

  const removed: unknown[] = [];
  const rest = sweep(document, isHidden, removed);
  if (removed.length === 0) return document;
  const isLeftDangling: Test = (value) => !follow(value, rest) && !!follow(value, document);
  return withoutUsedOnlyBy(removed, sweep(rest, isLeftDangling, removed));
}

/** Copies only the objects that lose something. A path item goes with its last operation. */
function sweep(document: JsonObject, isHidden: Test, removed: unknown[]): JsonObject {
  function visit(value: unknown, path: readonly string[], holder: JsonObject): unknown {
    if (!isObject(value)) return value;
    const name = path.at(-1) ?? '';
    if (isHidden(value, path, holder)) return removed.push(value) && GONE;
    if (DATA.test(name)) return value;
    const entries = Object.entries(value).map(
      ([key, member]) => [key, visit(member, [...path, key], value)] as const,
    );
    if (entries.every(([key, member]) => member === value[key])) return value;
    const copy = Object.fromEntries(entries.filter(([, member]) => member !== GONE));
    const isEmptied = name !== 'links' && hasOperations(value) && !hasOperations(copy);
    return isEmptied ? removed.push(copy) && GONE : copy;
  }
  return visit(document, [], {}) as JsonObject;
}

function hasOperations(item: JsonObject): boolean {
  const additional = Object.keys(item.additionalOperations ?? {});
  return additional.length > 0 || Object.keys(item).some((key) => METHOD.test(key));
}

function pathIn(reference: string): string[] {
  const tokens = decodeLeniently(reference.replace(/^[^#]*/, '')).split('/');
  return tokens.slice(1).map(unescapePointerKey);
}
