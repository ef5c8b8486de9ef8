import { isDeepStrictEqual } from 'node:util';
import type { ApiDocument, BasePaths, Operation } from '../../core/model/operation.js';
import { decodeLeniently } from '../../core/model/path-template.js';
import { servedPathsOf } from '../../core/model/served-paths.js';
import { unescapePointerKey } from '../../core/settings/source-location.js';
import { isObject, type JsonObject, lazy, own, setOwn } from '../../core/values.js';
import { withoutInternal } from './without-internal.js';

export interface Served {
  read(): JsonObject;
  /** The operations that have an HTTP route. */
  readonly routed: readonly Operation[];
}

/** A copy of the document with what this server answers, below `prefix`, and nothing else. */
export function asServed(
  { read, routed }: Served,
  document: ApiDocument,
  prefix: string,
): JsonObject {
  const served = withoutInternal(read(), document.operations);
  const operations = document.operations.filter(({ internal }) => !internal);
  const serversOf = (holder: BasePaths) =>
    servedPathsOf(holder).map((path) => ({
      url: prefix + encodeURI(path).replace(/[?#]/g, encodeURIComponent) || '/',
    }));
  if (!isObject(served.paths)) return { ...served, servers: serversOf(document) };

  const paths = { ...served.paths };
  const hasRoute = new Set(routed);
  const pathsInUse = new Set(routed.flatMap(({ internal, pathKey }) => (internal ? [] : pathKey)));
  const referredTo = lazy(() => pathsReferredTo(served));
  for (const operation of operations) {
    const declared = own(paths, operation.pathKey);
    if (!isObject(declared)) continue;
    const item = { ...declared };
    const additional = isObject(item.additionalOperations) ? { ...item.additionalOperations } : {};
    const additionalKey = Object.keys(additional).find(
      (method) => method.toUpperCase() === operation.method,
    );
    const holder = additionalKey ? additional : item;
    const key = additionalKey ?? operation.method.toLowerCase();
    const { servers: _, ...fields } = holder[key] as JsonObject;
    const isElsewhere = !isDeepStrictEqual(servedPathsOf(operation), servedPathsOf(document));
    holder[key] = isElsewhere ? { ...fields, servers: serversOf(operation) } : fields;
    if (additionalKey) item.additionalOperations = additional;
    delete item.servers;
    setOwn(paths, operation.pathKey, item);
    if (hasRoute.has(operation) || referredTo().has(operation.pathKey)) continue;
    delete holder[key];
    if (!pathsInUse.has(operation.pathKey)) delete paths[operation.pathKey];
  }
  return { ...served, servers: serversOf(document), paths };
}

/** The path items that a pointer leads into, as a link's `operationRef` does. They stay whole. */
function pathsReferredTo(value: unknown, found = new Set<string>()): Set<string> {
  if (typeof value === 'object' && value !== null) {
    for (const child of Object.values(value)) pathsReferredTo(child, found);
  } else if (typeof value === 'string' && value.startsWith('#/paths/')) {
    const token = decodeLeniently(value.split('/')[2] ?? '');
    found.add(unescapePointerKey(token));
  }
  return found;
}
