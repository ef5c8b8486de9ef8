import { types } from 'node:util';
import { isError, type JsonObject, own, setOwn } from './values.js';

/** What a built-in class calls itself. It holds across realms, and loads none of Node's web classes. */
export function classOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag];
}

/** One of fetch's, from Node or from a package. */
export function isResponse(value: unknown): value is Response {
  return classOf(value) === 'Response';
}

export class UnwritableKeys extends TypeError {}

/**
 * A `Map`, a `Set` or one of their kin as an object or a list, one level deep. Any other value is
 * given back. `JSON.stringify` would write each of them as `{}`.
 */
export function contentsOf(value: unknown): unknown {
  const name = classOf(value);
  if (typeof name !== 'string') return value;
  if (/^(Set|Iterator Helper|(?!Async).+ Iterator)$/.test(name))
    return [...(value as Set<unknown>)];
  if (!/^(Map|Headers|URLSearchParams|FormData)$/.test(name)) return value;
  const record: JsonObject = {};
  const repeated = new Set<string>();
  for (const [given, member] of value as Map<unknown, unknown>) {
    const key = keyOf(given);
    if (repeated.has(key)) (record[key] as unknown[]).push(member);
    else if (!Object.hasOwn(record, key)) setOwn<unknown>(record, key, member);
    else if (name === 'Map') throw new UnwritableKeys('A Map has two keys with the same text');
    else {
      setOwn<unknown>(record, key, [own(record, key), member]);
      repeated.add(key);
    }
  }
  return record;
}

function keyOf(key: unknown): string {
  const plain: unknown = (key as { toJSON?(): unknown } | null | undefined)?.toJSON?.() ?? key;
  if (Object(plain) !== plain && typeof plain !== 'symbol') return String(plain);
  throw new UnwritableKeys('A Map has a key that is an object or a symbol');
}

/** Whether an instance holds something that no property shows, as a `Promise` or a `Blob` does. */
export function hidesContents(instance: object): boolean {
  // An error's message is seldom meant for the client, so it is right that JSON leaves it out.
  if (isError(instance)) return false;
  const isContainer =
    classOf(instance) !== undefined || Symbol.iterator in instance || types.isRegExp(instance);
  return isContainer && !types.isTypedArray(instance) && Object.keys(instance).length === 0;
}
