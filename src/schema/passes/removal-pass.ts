import { declarationsOf } from '../../core/model/schema-members.js';
import type { RemoveAdditional } from '../../core/model/validation-mode.js';
import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../ajv/equality.js';
import { type Spot, spotIn } from '../ajv/spot.js';
import type { View } from '../views/model.js';
import { BranchFinder, isImplied, listProperties } from './branches-taken.js';
import { LengthGuard } from './too-long.js';
import { DROP, type MemberVisitor, mapMembers, NO_VIEWS, viewsAt, withBranches } from './walk.js';

/** Takes `readOnly` and additional properties out of a request body, before it is judged. */
export class RemovalPass implements MemberVisitor<readonly View[]> {
  readonly #guard = new LengthGuard();
  #finder: BranchFinder | undefined;

  constructor(private readonly which: Exclude<RemoveAdditional, false>) {}

  run(views: readonly View[], value: unknown, spot?: Spot): unknown {
    if (views.length === 0 || !isStructure(value)) return value;
    if (views.every(({ choices }) => choices.length === 0)) {
      return mapMembers(this, views, value, spot);
    }
    // Unlike Ajv, it lets no branch remove anything but the one that the value takes.
    this.#finder ??= new BranchFinder(this.#guard, (branch, whole, at) =>
      this.run(branch.alone, whole, at),
    );
    return mapMembers(this, this.#finder.find(views, NO_VIEWS, value, spot).taken, value, spot);
  }

  visitMember(views: readonly View[], holder: object, key: Key, member: unknown, above?: Spot) {
    const below = viewsAt(views, key);
    const spot = spotIn(holder, key, above);
    if (typeof key !== 'string') return this.run(below, member, spot);
    const taken = below.every(({ choices }) => choices.length === 0)
      ? below
      : this.#guard.sparing(below, member, () => withBranches(below, member, spot)).result;
    if (taken.some(({ hidden, never }) => hidden || never)) return DROP;
    if (this.which === true || isDeclared(views, key)) return this.run(below, member, spot);
    if (this.which === 'all' && listProperties(views)) return DROP;
    const kept = this.run(below, member, spot);
    if (this.which !== 'failing') return kept;
    const fits = () => below.every((view) => view.matches(kept, spot));
    return this.#guard.sparing(below, kept, fits).result ? kept : DROP;
  }
}

function isDeclared(holders: readonly View[], name: string): boolean {
  const declares = ({ parts, members }: View) =>
    parts.some((part) => declarationsOf(part, name, members.maxNameLength).length > 0);
  return holders.some(declares) || isImplied(holders, name);
}
