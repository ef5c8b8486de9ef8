import { isPlainObject, type JsonObject, setOwn } from '../values.js';

/** JSON data with `change` applied to each scalar. What does not change is shared, not copied. */
export function mapScalars(
  value: unknown,
  change: (scalar: unknown, key: string) => unknown,
  key = '',
  done?: Map<unknown, unknown>,
): unknown {
  if (!Array.isArray(value) && !isPlainObject(value)) return change(value, key);
  // An object from code may hold itself.
  const results = done ?? new Map<unknown, unknown>();
  if (results.has(value)) return results.get(value);
  results.set(value, value);
  let copy: object | undefined;
  for (const [name, member] of Object.entries(value)) {
    const result = mapScalars(member, change, name, results);
    if (Object.is(result, member)) continue;
    copy ??= Array.isArray(value) ? [...value] : { ...value };
    setOwn<unknown>(copy as JsonObject, name, result);
  }
  if (copy) results.set(value, copy);
  return copy ?? value;
}
