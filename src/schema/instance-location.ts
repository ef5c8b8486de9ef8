import { escapePointerKey, type Key } from '../core/settings/source-location.js';

/**
 * Where a value stands in the data that is being validated. The root has none. The fields have the
 * names under which Ajv gives them to a keyword.
 */
export interface InstanceLocation {
  readonly parentData: object;
  readonly parentDataProperty: Key;
  readonly rootData: unknown;
  readonly above?: InstanceLocation | undefined;
}

/** Kept, or a long name would be escaped again for each of the members below it. */
const pointers = new WeakMap<InstanceLocation, string>();

export function locationIn(
  holder: object,
  key: Key,
  above: InstanceLocation | undefined,
): InstanceLocation {
  return {
    parentData: holder,
    parentDataProperty: key,
    rootData: above?.rootData ?? holder,
    above,
  };
}

export function keysTo(at: InstanceLocation | undefined): Key[] {
  const keys: Key[] = [];
  for (let level = at; level; level = level.above) keys.push(level.parentDataProperty);
  return keys.reverse();
}

export function pointerTo(at: InstanceLocation | undefined): string {
  if (!at) return '';
  let pointer = pointers.get(at);
  if (pointer === undefined) {
    pointer = `${pointerTo(at.above)}/${escapePointerKey(`${at.parentDataProperty}`)}`;
    pointers.set(at, pointer);
  }
  return pointer;
}
