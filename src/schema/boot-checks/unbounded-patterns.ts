import { polynomialObstacleOf } from '../../core/model/pattern/index.js';
import { partsOf, subschemasOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { maxLengthOf, maxNameLengthOf } from '../../core/model/schema/lengths.js';
import type { Faults } from '../../core/settings/faults.js';
import { OPTIONS, type SourceLocation } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';
import { lazy } from '../../core/values.js';

/** Warns of each pattern that is slow on long text and has no `maxLength`, if re2js cannot run it. */
export function warnOfUnboundedPatterns(schemas: readonly Schema[], faults: Faults): void {
  const obstacles = new Map<string, string | undefined>();
  const holders = lazy(() => holdersOf(schemas));

  /** Whether the schema has a bound, or each schema that applies it to its own value has. */
  function isBounded(schema: Schema, boundOf: (schema: Schema) => number, seen = new Set()) {
    if (boundOf(schema) < Infinity || seen.has(schema)) return true;
    seen.add(schema);
    const outer = holders().get(schema) ?? [];
    const passesOn = (one: Schema): boolean =>
      appliesInPlace(one, schema) && isBounded(one, boundOf, seen);
    return outer.length > 0 && outer.every(passesOn);
  }

  function check(
    pattern: string,
    where: SourceLocation,
    cure: string,
    hasBound: () => boolean,
  ): void {
    if (!obstacles.has(pattern)) obstacles.set(pattern, polynomialObstacleOf(pattern));
    const obstacle = obstacles.get(pattern);
    if (!obstacle || hasBound()) return;
    const message = `the pattern ${quote(pattern.slice(0, 80))} can backtrack polynomially, so one long text may stall the server. The linear-time engine cannot prevent that, as the pattern has ${obstacle}. ${cure}`;
    faults.warn('document_flaw', message, where);
  }

  for (const schema of schemas) {
    const { pattern, patternProperties, where = OPTIONS } = schema;
    if (pattern) {
      check(pattern, where.at('pattern'), 'Set a maxLength.', () => isBounded(schema, maxLengthOf));
    }
    for (const key of patternProperties?.keys() ?? []) {
      check(
        key,
        where.at('patternProperties').at(key),
        'Set a maxLength under propertyNames.',
        () => isBounded(schema, (one) => maxNameLengthOf(partsOf(one))),
      );
    }
  }
}

function holdersOf(schemas: readonly Schema[]): Map<Schema, Schema[]> {
  const holders = new Map<Schema, Schema[]>();
  for (const schema of schemas) {
    for (const below of subschemasOf(schema)) {
      if (!holders.get(below)?.push(schema)) holders.set(below, [schema]);
    }
  }
  return holders;
}

function appliesInPlace(holder: Schema, schema: Schema): boolean {
  const { allOf, anyOf, oneOf, not, ifTrue, ifFalse } = holder;
  return [allOf, anyOf, oneOf, not, holder.if, ifTrue, ifFalse].flat().includes(schema);
}
