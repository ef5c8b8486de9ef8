import type { Examples } from '../../core/model/operation.js';
import { isObject } from '../../core/values.js';
import type { ObjectNode } from '../node.js';
import type { Reader } from '../reader.js';

export const NO_EXAMPLES: Examples = new Map();

/** Nothing is enforced by an example, so a bad one is never more than a flaw. */
export function readExamples(holder: ObjectNode, reader: Reader): Examples {
  const { example, examples } = holder.value;
  if (example === undefined && examples === undefined) return NO_EXAMPLES;
  const values = new Map<string, unknown>(example === undefined ? [] : [['default', example]]);
  const named =
    examples === undefined
      ? undefined
      : reader.resolve(holder.at('examples'), 'collection', 'warn');
  if (!named) return values;
  if (!isObject(named.value)) {
    reader.flaw('"examples" must be an object of named examples. It is ignored.', named);
    return values;
  }
  for (const name of Object.keys(named.value)) {
    const entry = reader.resolve(named.at(name), 'component', 'warn');
    if (!entry) continue;
    if (!isObject(entry.value)) {
      reader.flaw('an example must be an object with a "value". It is ignored.', entry);
      continue;
    }
    const { dataValue, value = dataValue } = entry.value;
    if (value !== undefined) values.set(name, value);
  }
  return values;
}
