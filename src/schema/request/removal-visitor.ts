import { declarationsOf } from '../../core/model/schema/parts.js';
import type { RemoveAdditional } from '../../core/model/validation-mode.js';
import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../../core/values.js';
import type { EffectiveSchema } from '../effective/model.js';
import { type InstanceLocation, locationIn } from '../instance-location.js';
import { BranchFinder, isImplied, listProperties } from '../walk/branches-taken.js';
import {
  DROP,
  type MemberVisitor,
  mapMembers,
  NO_SCHEMAS,
  schemasAt,
  withBranches,
} from '../walk/index.js';
import { LengthGuard } from '../walk/too-long.js';

/** Takes `readOnly` and additional properties out of a request body, before it is validated. */
export class RemovalVisitor implements MemberVisitor<readonly EffectiveSchema[]> {
  readonly #guard = new LengthGuard();
  #finder: BranchFinder | undefined;

  constructor(private readonly which: Exclude<RemoveAdditional, false>) {}

  run(schemas: readonly EffectiveSchema[], value: unknown, at?: InstanceLocation): unknown {
    if (schemas.length === 0 || !isStructure(value)) return value;
    if (schemas.every(({ choices }) => choices.length === 0)) {
      return mapMembers(this, schemas, value, at);
    }
    // Unlike Ajv, it lets no branch remove anything but the one that the value takes.
    this.#finder ??= new BranchFinder(this.#guard, (branch, whole, at) =>
      this.run(branch.asList, whole, at),
    );
    return mapMembers(this, this.#finder.find(schemas, NO_SCHEMAS, value, at).taken, value, at);
  }

  visitMember(
    schemas: readonly EffectiveSchema[],
    holder: object,
    key: Key,
    member: unknown,
    above?: InstanceLocation,
  ) {
    const below = schemasAt(schemas, key);
    const at = locationIn(holder, key, above);
    if (typeof key !== 'string') return this.run(below, member, at);
    const taken = below.every(({ choices }) => choices.length === 0)
      ? below
      : this.#guard.skippingPatterns(below, member, () => withBranches(below, member, at)).result;
    if (taken.some(({ hidden, never }) => hidden || never)) return DROP;
    if (this.which === true || isDeclared(schemas, key)) return this.run(below, member, at);
    if (this.which === 'all' && listProperties(schemas)) return DROP;
    const kept = this.run(below, member, at);
    if (this.which !== 'failing') return kept;
    const fits = () => below.every((effective) => effective.matches(kept, at));
    return this.#guard.skippingPatterns(below, kept, fits).result ? kept : DROP;
  }
}

function isDeclared(holders: readonly EffectiveSchema[], name: string): boolean {
  const declares = ({ parts, members }: EffectiveSchema) =>
    parts.some((part) => declarationsOf(part, name, members.maxNameLength).length > 0);
  return holders.some(declares) || isImplied(holders, name);
}
