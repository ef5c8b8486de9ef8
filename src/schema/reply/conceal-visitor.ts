import { mapJsonText } from '../../core/json/text.js';
import { possiblePartsOf } from '../../core/model/schema/graph.js';
import { describesStructure, intendedTypesOf } from '../../core/model/schema/implied-types.js';
import { isWriteOnly } from '../../core/model/schema/members.js';
import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../../core/values.js';
import type { EffectiveSchema, Registry } from '../effective/model.js';
import { Feature } from '../features.js';
import { type InstanceLocation, locationIn } from '../instance-location.js';
import { type Branches, BranchFinder, isImplied, listProperties } from '../walk/branches-taken.js';
import {
  DROP,
  haveFeature,
  type MemberVisitor,
  mapMembers,
  NO_SCHEMAS,
  schemasAt,
  withBranches,
} from '../walk/index.js';
import { LengthGuard } from '../walk/too-long.js';
import { contentSchemasIn, mapContent } from './encoded-content.js';
import { isOfOtherType, schemasOfRow } from './other-type.js';
import type { Secrets } from './secrets.js';

interface Described extends Branches {
  /** Whether the schemas are for another type of value. */
  readonly hasOtherType: boolean;
  /** Whether the document does not declare the value, so that secrets in it go by their names. */
  readonly undeclared: boolean;
}

/** Leaves `writeOnly` properties out of a reply, and under `mask` the undeclared ones too. */
export class ConcealVisitor implements MemberVisitor<Described> {
  readonly #guard = new LengthGuard();
  #finder: BranchFinder | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly mask: boolean,
    private readonly secrets: Secrets | undefined,
  ) {}

  run(
    taken: readonly EffectiveSchema[],
    others: readonly EffectiveSchema[],
    value: unknown,
    at?: InstanceLocation,
    undeclared = false,
  ): unknown {
    if (taken.length === 0 && others.length === 0 && !(undeclared && this.secrets)) return value;
    if (typeof value === 'string') return this.#inText(taken, others, value, undeclared);
    if (!isStructure(value)) return value;
    return mapMembers(this, this.#describe(taken, others, value, at, undeclared), value, at);
  }

  visitMember(
    described: Described,
    holder: object,
    key: Key,
    member: unknown,
    above?: InstanceLocation,
  ) {
    const { taken, others, hasOtherType, undeclared } = described;
    const at = isStructure(member) ? locationIn(holder, key, above) : undefined;
    const belowOthers = others.length > 0 ? schemasAt(others, key) : NO_SCHEMAS;
    if (typeof key !== 'string') {
      // Rows where one row is declared are each held to that row's schema.
      if (hasOtherType) return this.run(taken, others, member, at, true);
      const below = schemasAt(taken, key);
      // `contains` does not say which items it is about.
      const isUndescribed = below.length === 0 && haveFeature(taken, Feature.writeOnly);
      return this.run(below, belowOthers, member, at, undeclared || isUndescribed);
    }
    const below = hasOtherType ? NO_SCHEMAS : schemasAt(taken, key);
    const isSecret =
      haveFeature(below, Feature.writeOnly) &&
      this.#isSecret(below, member, locationIn(holder, key, above));
    if (isSecret) return DROP;
    if (this.mask && (hasOtherType || isMasked(taken, below, key))) return DROP;
    if (!this.secrets || (!hasOtherType && names(taken, key))) {
      return this.run(below, belowOthers, member, at);
    }
    if (belowOthers.some(isHidden)) return DROP;
    const isStray = undeclared || hasOtherType || !belongs(taken, below, key, member);
    if (!isStray && (below.length === 0 || !isStructure(member))) {
      return this.run(below, belowOthers, member, at);
    }
    const namesakes = this.secrets.declarationsOf(key).map((one) => this.registry.effectiveOf(one));
    if (isStray && namesakes.some(isHidden)) return DROP;
    return this.run(below, [...belowOthers, ...namesakes], member, at, isStray);
  }

  #isSecret(schemas: readonly EffectiveSchema[], member: unknown, at: InstanceLocation): boolean {
    if (schemas.every(({ choices }) => choices.length === 0)) return schemas.some(isHidden);
    const { result, isExact } = this.#guard.skippingPatterns(schemas, member, () =>
      withBranches(schemas, member, at).some(isHidden),
    );
    // A pattern that was passed over might have led to any branch.
    const mayBeHidden = ({ schema }: EffectiveSchema) => possiblePartsOf(schema).some(isWriteOnly);
    return result || (!isExact && schemas.some(mayBeHidden));
  }

  #describe(
    schemas: readonly EffectiveSchema[],
    rest: readonly EffectiveSchema[],
    value: object,
    at: InstanceLocation | undefined,
    undeclared: boolean,
  ): Described {
    if (isOfOtherType(schemas, value)) {
      const ofRow = !Array.isArray(value) && schemasOfRow(schemas, value);
      if (ofRow) return this.#describe(ofRow, rest, value, at, true);
      return { taken: schemas, others: rest, hasOtherType: true, undeclared };
    }
    if (rest.length === 0 && schemas.every(({ choices }) => choices.length === 0)) {
      return { taken: schemas, others: rest, hasOtherType: false, undeclared };
    }
    this.#finder ??= new BranchFinder(this.#guard, (branch, whole, at) =>
      this.run(branch.asList, NO_SCHEMAS, whole, at),
    );
    return { ...this.#finder.find(schemas, rest, value, at), hasOtherType: false, undeclared };
  }

  /** A string is read as JSON if it has a `contentSchema`, or if no mere string is declared. */
  #inText(
    taken: readonly EffectiveSchema[],
    others: readonly EffectiveSchema[],
    text: string,
    undeclared: boolean,
  ) {
    const contents = contentSchemasIn(taken);
    const otherContents = contentSchemasIn(others);
    if (contents.length > 0 || otherContents.length > 0) {
      return mapContent(text, [...taken, ...others], (value) =>
        this.run(contents, otherContents, value, undefined, undeclared || contents.length === 0),
      );
    }
    if (!text.includes('{')) return text;
    const mayBeText = taken.some(({ schema }) => intendedTypesOf(schema).has('string'));
    const mayBeJson = mayBeText
      ? taken.some(({ schema }) => describesStructure(schema))
      : undeclared || isOfOtherType(taken, text);
    if (!mayBeJson) return text;
    const visitor = mayBeText ? new ConcealVisitor(this.registry, false, this.secrets) : this;
    return mapJsonText(text, (value) => visitor.run(taken, others, value, undefined, undeclared));
  }
}

function isHidden(effective: EffectiveSchema): boolean {
  return effective.hidden;
}

function names(schemas: readonly EffectiveSchema[], name: string): boolean {
  return schemas.some(({ members }) => members.names.has(name));
}

function isMasked(
  holders: readonly EffectiveSchema[],
  below: readonly EffectiveSchema[],
  name: string,
): boolean {
  if (below.length > 0) return below.some((effective) => effective.never);
  return !isImplied(holders, name) && listProperties(holders);
}

/** Whether a name outside `properties` is expected, as in a free-form object or a map. */
function belongs(
  holders: readonly EffectiveSchema[],
  below: readonly EffectiveSchema[],
  key: string,
  member: unknown,
) {
  if (isMasked(holders, below, key) || isOfOtherType(below, member)) return false;
  const isAnything = below.length > 0 && below.every((one) => !intendedTypesOf(one.schema).size);
  // Beside `properties`, `additionalProperties: true` says no more than its absence does.
  return !(isAnything && listProperties(holders));
}
