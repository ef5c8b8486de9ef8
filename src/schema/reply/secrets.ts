import { reachableFrom } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { declarationsOf } from '../../core/model/schema/parts.js';
import { Feature, featuresOf, schemasBelow } from '../features.js';

/** Finds the `writeOnly` properties of some schemas by name alone, wherever they stand. */
export interface Secrets {
  /** The declarations of a name that are `writeOnly`, or that have such a property below them. */
  declarationsOf(name: string): Schema[];
}

/** `undefined` if nothing in these schemas is `writeOnly`. */
export function secretsIn(schemas: readonly Schema[]): Secrets | undefined {
  const allOf = schemas.filter(holdsSecret);
  if (allOf.length === 0) return undefined;
  let holders: Schema[] | undefined;
  return {
    declarationsOf(name) {
      holders ??= reachableFrom({ allOf }, (one) => schemasBelow(one).filter(holdsSecret)).filter(
        (one) => one.properties || one.patternProperties,
      );
      return holders.flatMap((holder) => declarationsOf(holder, name)).filter(holdsSecret);
    },
  };
}

function holdsSecret(schema: Schema): boolean {
  return (featuresOf(schema) & Feature.writeOnly) !== 0;
}
