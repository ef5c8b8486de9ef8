// jest runs tests in a realm of their own, with its own `Object`, `Error`, `Promise` and `Date`,
// while Node's core goes on making the outer ones. The checks here hold for the values of both.
import { types } from 'node:util';

export type Awaitable<T> = T | Promise<T>;

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object or a list, as opposed to a scalar. */
export function isStructure(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** False for a Buffer, a Date and whatever else has members that are not inputs. */
export function isPlainObject(value: unknown): value is JsonObject {
  if (!isObject(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || isObjectPrototype(prototype);
}

function isObjectPrototype(prototype: object): boolean {
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
}

export const { isAnyArrayBuffer, isDate, isMap, isRegExp, isSet, isUint8Array } = types;

/** Also true for what only inherits from `Error`, as a `DOMException` does. */
export function isError(value: unknown): value is Error {
  if (!isObject(value)) return false;
  if (value instanceof Error || types.isNativeError(value)) return true;
  return Object.prototype.toString.call(value) === '[object DOMException]';
}

/** True for any thenable: query builders and promise libraries do not extend `Promise`. */
export function isPromise<T>(value: T | PromiseLike<T>): value is Promise<T> {
  return typeof (value as PromiseLike<T> | null | undefined)?.then === 'function';
}

/** Reads a key that a user or client chose, without finding `constructor` and its kin. */
export function own<T>(record: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Writes a key that a user or client chose. `__proto__` becomes a property like any other. */
export function setOwn<T>(record: Record<string, T>, key: string, value: NoInfer<T>): void {
  if (key === '__proto__') {
    const descriptor = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(record, key, descriptor);
  } else {
    record[key] = value;
  }
}

/** A deep copy of JSON data. That of `structuredClone` would belong to the outer realm. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return Array.from(value, copyOf);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copyOf(member)]));
}

/** Defers `make` to the first call, and keeps its result. */
export function lazy<T extends object>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}
