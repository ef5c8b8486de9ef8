import { escapePointerKey, type Key } from '../../core/settings/source-location.js';

/** Where a member stands; the root has none. The names are those that Ajv gives to keywords. */
export interface Spot {
  readonly parentData: object;
  readonly parentDataProperty: Key;
  readonly rootData: unknown;
  readonly above?: Spot | undefined;
}

/** Kept, or a long name would be escaped again for each of the members below it. */
const pointers = new WeakMap<Spot, string>();

export function spotIn(holder: object, key: Key, above: Spot | undefined): Spot {
  return {
    parentData: holder,
    parentDataProperty: key,
    rootData: above?.rootData ?? holder,
    above,
  };
}

export function keysTo(spot: Spot | undefined): Key[] {
  const keys: Key[] = [];
  for (let step = spot; step; step = step.above) keys.push(step.parentDataProperty);
  return keys.reverse();
}

export function pointerTo(spot: Spot | undefined): string {
  if (!spot) return '';
  let pointer = pointers.get(spot);
  if (pointer === undefined) {
    pointer = `${pointerTo(spot.above)}/${escapePointerKey(`${spot.parentDataProperty}`)}`;
    pointers.set(spot, pointer);
  }
  return pointer;
}
