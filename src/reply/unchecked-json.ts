import { toJson } from '../core/json/index.js';
import { toJsonValue } from '../schema/json-value/index.js';

/** The JSON of a value that no check has made plain. Only one that shows a `{}` is walked. */
export function uncheckedJson(value: unknown): string {
  const json = toJson(value);
  if (!json.includes('{}')) return json;
  const plain = toJsonValue(value);
  return plain === value ? json : toJson(plain);
}
