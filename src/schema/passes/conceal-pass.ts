import { mapJsonText } from '../../core/json-text.js';
import { possiblePartsOf } from '../../core/model/schema-graph.js';
import { isWriteOnly } from '../../core/model/schema-members.js';
import { describesStructure, intendedTypesOf } from '../../core/model/schema-shape.js';
import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../ajv/equality.js';
import { type Spot, spotIn } from '../ajv/spot.js';
import { Feature } from '../views/features.js';
import type { Dialect, View } from '../views/model.js';
import { type Branches, BranchFinder, isImplied, listProperties } from './branches-taken.js';
import { contentViewsOf, mapContent } from './conceal-text.js';
import { isMisfit, viewsOfRow } from './misfits.js';
import type { Secrets } from './secrets.js';
import { LengthGuard } from './too-long.js';
import {
  DROP,
  haveFeature,
  type MemberVisitor,
  mapMembers,
  NO_VIEWS,
  viewsAt,
  withBranches,
} from './walk.js';

interface Described extends Branches {
  /** Whether the views are for another type of value. */
  readonly misfits: boolean;
  /** Whether the document has no place for the value, so that secrets in it go by their names. */
  readonly undeclared: boolean;
}

/** Leaves `writeOnly` properties out of a reply, and under `mask` the undeclared ones too. */
export class ConcealPass implements MemberVisitor<Described> {
  readonly #guard = new LengthGuard();
  #finder: BranchFinder | undefined;

  constructor(
    private readonly dialect: Dialect,
    private readonly mask: boolean,
    private readonly secrets: Secrets | undefined,
  ) {}

  run(
    taken: readonly View[],
    others: readonly View[],
    value: unknown,
    spot?: Spot,
    undeclared = false,
  ): unknown {
    if (taken.length === 0 && others.length === 0 && !(undeclared && this.secrets)) return value;
    if (typeof value === 'string') return this.#inText(taken, others, value, undeclared);
    if (!isStructure(value)) return value;
    return mapMembers(this, this.#describe(taken, others, value, spot, undeclared), value, spot);
  }

  visitMember(described: Described, holder: object, key: Key, member: unknown, above?: Spot) {
    const { taken, others, misfits, undeclared } = described;
    const spot = isStructure(member) ? spotIn(holder, key, above) : undefined;
    const belowOthers = others.length > 0 ? viewsAt(others, key) : NO_VIEWS;
    if (typeof key !== 'string') {
      // Rows where one row is declared are each held to that row's schema.
      if (misfits) return this.run(taken, others, member, spot, true);
      const below = viewsAt(taken, key);
      // `contains` does not say which items it is about.
      const isUnsaid = below.length === 0 && haveFeature(taken, Feature.writeOnly);
      return this.run(below, belowOthers, member, spot, undeclared || isUnsaid);
    }
    const below = misfits ? NO_VIEWS : viewsAt(taken, key);
    const isSecret =
      haveFeature(below, Feature.writeOnly) &&
      this.#isSecret(below, member, spotIn(holder, key, above));
    if (isSecret) return DROP;
    if (this.mask && (misfits || isMasked(taken, below, key))) return DROP;
    if (!this.secrets || (!misfits && names(taken, key))) {
      return this.run(below, belowOthers, member, spot);
    }
    if (belowOthers.some(isHidden)) return DROP;
    const isStray = undeclared || misfits || !isInvited(taken, below, key, member);
    if (!isStray && (below.length === 0 || !isStructure(member))) {
      return this.run(below, belowOthers, member, spot);
    }
    const namesakes = this.secrets.declarationsOf(key).map((one) => this.dialect.viewOf(one));
    if (isStray && namesakes.some(isHidden)) return DROP;
    return this.run(below, [...belowOthers, ...namesakes], member, spot, isStray);
  }

  #isSecret(views: readonly View[], member: unknown, spot: Spot): boolean {
    if (views.every(({ choices }) => choices.length === 0)) return views.some(isHidden);
    const { result, isExact } = this.#guard.sparing(views, member, () =>
      withBranches(views, member, spot).some(isHidden),
    );
    // A pattern that was passed over might have led to any branch.
    const mayBeHidden = ({ schema }: View) => possiblePartsOf(schema).some(isWriteOnly);
    return result || (!isExact && views.some(mayBeHidden));
  }

  #describe(
    views: readonly View[],
    rest: readonly View[],
    value: object,
    spot: Spot | undefined,
    undeclared: boolean,
  ): Described {
    if (isMisfit(views, value)) {
      const ofRow = !Array.isArray(value) && viewsOfRow(views, value);
      if (ofRow) return this.#describe(ofRow, rest, value, spot, true);
      return { taken: views, others: rest, misfits: true, undeclared };
    }
    if (rest.length === 0 && views.every(({ choices }) => choices.length === 0)) {
      return { taken: views, others: rest, misfits: false, undeclared };
    }
    this.#finder ??= new BranchFinder(this.#guard, (branch, whole, at) =>
      this.run(branch.alone, NO_VIEWS, whole, at),
    );
    return { ...this.#finder.find(views, rest, value, spot), misfits: false, undeclared };
  }

  /** A string is read as JSON if it has a `contentSchema`, or if no mere string is declared. */
  #inText(taken: readonly View[], others: readonly View[], text: string, undeclared: boolean) {
    const contents = contentViewsOf(taken);
    const otherContents = contentViewsOf(others);
    if (contents.length > 0 || otherContents.length > 0) {
      return mapContent(text, [...taken, ...others], (value) =>
        this.run(contents, otherContents, value, undefined, undeclared || contents.length === 0),
      );
    }
    if (!text.includes('{')) return text;
    const mayBeText = taken.some(({ schema }) => intendedTypesOf(schema).has('string'));
    const mayBeJson = mayBeText
      ? taken.some(({ schema }) => describesStructure(schema))
      : undeclared || isMisfit(taken, text);
    if (!mayBeJson) return text;
    const pass = mayBeText ? new ConcealPass(this.dialect, false, this.secrets) : this;
    return mapJsonText(text, (value) => pass.run(taken, others, value, undefined, undeclared));
  }
}

function isHidden(view: View): boolean {
  return view.hidden;
}

function names(views: readonly View[], name: string): boolean {
  return views.some(({ members }) => members.names.has(name));
}

function isMasked(holders: readonly View[], below: readonly View[], name: string): boolean {
  if (below.length > 0) return below.some((view) => view.never);
  return !isImplied(holders, name) && listProperties(holders);
}

/** Whether a property that `properties` does not name belongs: to a free-form object, or to a map. */
function isInvited(holders: readonly View[], below: readonly View[], key: string, member: unknown) {
  if (isMasked(holders, below, key) || isMisfit(below, member)) return false;
  const isAnything = below.length > 0 && below.every((one) => !intendedTypesOf(one.schema).size);
  // Beside `properties`, `additionalProperties: true` says no more than its absence does.
  return !(isAnything && listProperties(holders));
}
