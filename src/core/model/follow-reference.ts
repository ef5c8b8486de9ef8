import { unescapePointerKey } from '../settings/source-location.js';
import { isObject, type JsonObject, own } from '../values.js';
import { decodeLeniently } from './path-template.js';

/** What a node of a bundled document stands for, once each `$ref` has been followed. */
export function follow(start: unknown, document: JsonObject): JsonObject | undefined {
  const seen = new Set<unknown>();
  let node = start;
  while (isObject(node) && typeof node.$ref === 'string' && !seen.has(node)) {
    seen.add(node);
    const keys = decodeLeniently(node.$ref).split('/').slice(1);
    node = keys.reduce<unknown>(
      (parent, key) => own(Object(parent), unescapePointerKey(key)),
      document,
    );
  }
  return isObject(node) ? node : undefined;
}
