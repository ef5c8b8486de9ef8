import { types } from 'node:util';
import { isDate, isMap, isPlainObject, isSet } from '../../../core/values.js';
import { Encoder } from './encode.js';

const DEEPEST_INSTANCE = 4;

/** For what user code has made of a caller, which can hide state in more ways than an input can. */
export class CallerEncoder extends Encoder {
  /** Never throws, whatever a getter or a `toJSON` does. */
  of(value: unknown): string {
    try {
      return this.value(value);
    } catch {
      this.incomplete = true;
      return '!';
    }
  }

  protected override object(value: object, depth: number): string {
    if (isPlainData(value)) return super.object(value, depth);
    this.incomplete = true;
    const { toJSON } = value as { toJSON?: unknown };
    // A record of an ORM has its fields there, and in its own properties the ORM's bookkeeping.
    return typeof toJSON === 'function' && depth <= DEEPEST_INSTANCE
      ? `j${this.value(toJSON.call(value), depth)}`
      : super.object(value, depth);
  }
}

/** False for a class instance, a proxy, and an object with symbols or non-enumerable properties. */
function isPlainData(value: object): boolean {
  if (types.isProxy(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Uint8Array.prototype || prototype === Buffer.prototype) return true;
  // Together, these take less than half the time of `Reflect.ownKeys`.
  const count =
    Object.getOwnPropertyNames(value).length + Object.getOwnPropertySymbols(value).length;
  if (isPlainObject(value)) return count === Object.keys(value).length;
  // A subclass has one more prototype in its chain.
  if (Object.getPrototypeOf(Object.getPrototypeOf(prototype) ?? {}) !== null) return false;
  if (Array.isArray(value)) return count === value.length + 1;
  return count === 0 && (isDate(value) || isMap(value) || isSet(value));
}
