import type { Schema } from '../../core/model/schema/index.js';
import { constantsOf } from '../../core/model/schema/parts.js';
import { admits, typeOfValue, typesOf } from '../../core/model/schema/types.js';
import { isObject, isStructure } from '../../core/values.js';
import { MAX_BRANCHES_COMPILED_AHEAD } from '../effective/callees.js';
import type { Callees, Choice, EffectiveSchema, IssueCollector } from '../effective/model.js';
import { progress } from '../effective/progress.js';
import type { InstanceLocation } from '../instance-location.js';
import { mustBeAmong, mustBeOfType } from '../issues/messages.js';
import { likeness } from './likeness.js';
import { isDistinctive, surelyMismatches } from './mismatch.js';
import { TagIndex } from './tag-index.js';

/** In a larger union, a branch is compiled only for a value that may match it. */
const MAX_BRANCHES_ALL_TRIED = 8;

/** `anyOf` or `oneOf`, decided by trying the branches. */
export class Union implements Choice {
  readonly #madeBranches: EffectiveSchema[] = [];
  #branches: readonly EffectiveSchema[] | undefined;
  #index: TagIndex | undefined;

  constructor(
    readonly keyword: 'anyOf' | 'oneOf',
    readonly schemas: readonly Schema[],
    private readonly owner: EffectiveSchema,
    private readonly branchFor = (schema: Schema) => owner.branch(schema),
  ) {}

  get branches(): readonly EffectiveSchema[] {
    this.#branches ??= this.schemas.map((_, position) => this.#branchAt(position));
    return this.#branches;
  }

  matches(value: unknown, at?: InstanceLocation): boolean {
    if (this.keyword === 'oneOf') return this.select(value, at).length === 1;
    return this.#candidates(value).some((branch) => this.fits(branch, value, at));
  }

  select(value: unknown, at?: InstanceLocation): readonly EffectiveSchema[] {
    return this.#candidates(value).filter((branch) => this.fits(branch, value, at));
  }

  /** Whether a value matches one given branch. */
  fits(branch: EffectiveSchema, value: unknown, at?: InstanceLocation): boolean {
    return (
      !(this.#rulesOutBranches && surelyMismatches(branch, value)) && branch.matches(value, at)
    );
  }

  *callees(): Callees {
    if (this.schemas.length <= MAX_BRANCHES_COMPILED_AHEAD) return yield* this.branches;
    this.#index ??= new TagIndex(this.owner, this.schemas);
    yield undefined;
    // Making the first branch reads what all its siblings declare.
    this.#branchAt(0);
    for (const position of this.#index.untagged) {
      const branch = this.#branchAt(position);
      yield isDistinctive(branch) ? undefined : branch;
    }
  }

  surelyMismatches(value: unknown, depth: number): boolean {
    // A large union rules out its own branches, and to do that from here too would multiply the work.
    if (this.schemas.length > MAX_BRANCHES_ALL_TRIED) return false;
    return this.branches.every((branch) => surelyMismatches(branch, value, depth));
  }

  /** The branch that a value which matches none was most likely meant for, if any. */
  nearest(value: unknown): EffectiveSchema | undefined {
    const candidates = this.#ofSameType(value);
    if (candidates.length === 1) return candidates[0];
    if (!isObject(value)) return undefined;
    const [best, second] = candidates
      .map((branch) => ({ branch, score: likeness(branch, value) }))
      .sort((a, b) => b.score - a.score);
    return best && second && (best.score > 0 || best.score > second.score)
      ? best.branch
      : undefined;
  }

  collectIssues(collector: IssueCollector): void {
    const { value, at } = collector;
    const { keyword, branches } = this;
    const count = this.select(value, at).length;
    const nearest = count === 0 && !collector.hasMessageFor(keyword) && this.nearest(value);
    if (nearest) {
      collector.collectBranch(nearest);
      return;
    }
    const candidates = this.#ofSameType(value);
    const constants = branches.map(({ schema }) => constantsOf(schema));
    if (count > 1) {
      collector.fail(keyword, `must match exactly one of its schemas, but matches ${count}`);
    } else if (candidates.length === 0) {
      const types = branches.flatMap(({ schema }) => [...(typesOf(schema) ?? [])]);
      collector.fail(
        collector.hasMessageFor(keyword) ? keyword : 'type',
        mustBeOfType([...new Set(types)]),
      );
    } else if (!isStructure(value) && !constants.includes(undefined)) {
      collector.fail(keyword, mustBeAmong(constants.flat()));
    } else {
      collector.fail(keyword, `must match one of its ${branches.length} schemas`);
    }
  }

  get #rulesOutBranches(): boolean {
    return this.schemas.length > MAX_BRANCHES_ALL_TRIED && !progress.triesEveryBranch;
  }

  #candidates(value: unknown): readonly EffectiveSchema[] {
    if (!this.#rulesOutBranches) return this.branches;
    this.#index ??= new TagIndex(this.owner, this.schemas);
    const positions = this.#index.positionsFor(value);
    return positions?.map((position) => this.#branchAt(position)) ?? this.branches;
  }

  #branchAt(position: number): EffectiveSchema {
    this.#madeBranches[position] ??= this.branchFor(this.schemas[position] as Schema);
    return this.#madeBranches[position];
  }

  #ofSameType(value: unknown): EffectiveSchema[] {
    return this.branches.filter(({ schema }) => admits(schema, typeOfValue(value)));
  }
}
