import {
  branchesByTag,
  listedBranchesOf,
  untaggedBranchesOf,
} from '../../core/model/schema/discriminator.js';
import { alternativesOf } from '../../core/model/schema/graph.js';
import type { Discriminator, Schema } from '../../core/model/schema/index.js';
import { isObject, isStructure, own } from '../../core/values.js';
import { MAX_BRANCHES_COMPILED_AHEAD } from '../effective/callees.js';
import type { Callees, Choice, EffectiveSchema, IssueCollector } from '../effective/model.js';
import type { InstanceLocation } from '../instance-location.js';
import { mustBeAmong } from '../issues/messages.js';
import { Union } from './union.js';

/** A discriminator: the tag alone picks the branch, and only that branch is validated. */
export class DiscriminatedUnion implements Choice {
  readonly #property: string;
  readonly #byTag: ReadonlyMap<string, Schema>;
  readonly #fallback: Schema | undefined;
  /** The `oneOf` or `anyOf`; empty on a parent that others extend. */
  readonly #listed: readonly Schema[];
  /** The listed branches that no tag names. They can only be tried. */
  readonly #untagged: readonly Schema[];
  readonly #branchesBySchema = new Map<Schema, EffectiveSchema>();
  readonly #unions = new Map<readonly Schema[], Union>();
  #branches: readonly EffectiveSchema[] | undefined;

  constructor(
    private readonly effective: EffectiveSchema,
    private readonly owner: Schema,
    discriminator: Discriminator,
  ) {
    const { propertyName, defaultMapping } = discriminator;
    this.#property = propertyName;
    this.#fallback = defaultMapping;
    this.#listed = listedBranchesOf(owner);
    this.#byTag = branchesByTag(owner, discriminator);

    // The tags that a union only inherits are a hint, so any other leaves all its branches open.
    this.#untagged = owner.discriminator
      ? untaggedBranchesOf(owner, this.#byTag.values())
      : this.#listed;
  }

  get branches(): readonly EffectiveSchema[] {
    this.#branches ??= [...new Set(alternativesOf(this.owner))].map((one) => this.#branchFor(one));
    return this.#branches;
  }

  *callees(): Callees {
    const named = this.#byTag.size > MAX_BRANCHES_COMPILED_AHEAD ? [] : this.#byTag.values();
    for (const schema of [...named, this.#fallback]) yield schema && this.#branchFor(schema);
    if (this.#untagged.length > 0) yield* (this.#byTrial(this.#untagged) as Union).callees();
  }

  matches(value: unknown, at?: InstanceLocation): boolean {
    return this.#decide(value)?.matches(value, at) ?? false;
  }

  select(value: unknown, at?: InstanceLocation): readonly EffectiveSchema[] {
    const decided = this.#decide(value);
    return decided instanceof Union ? decided.select(value, at) : (decided?.asList ?? []);
  }

  collectIssues(collector: IssueCollector): void {
    const decided = this.#decide(collector.value);
    if (decided instanceof Union) decided.collectIssues(collector);
    else if (decided) collector.collectBranch(decided);
    else if (!Object.hasOwn(collector.value as object, this.#property)) {
      collector.failAt(this.#property, 'required', 'is required');
    } else {
      collector.failAt(this.#property, 'discriminator', mustBeAmong([...this.#byTag.keys()]));
    }
  }

  /** `undefined` for a tag that is missing or unknown. */
  #decide(value: unknown): EffectiveSchema | Union | undefined {
    if (!isObject(value)) return this.#byTrial(this.#listed);
    const tag = tagOf(value, this.#property);
    const chosen = (tag !== undefined && this.#byTag.get(tag)) || this.#fallback;
    if (chosen) return this.#branchFor(chosen);
    const mayLackTag = this.#listed.length === 0 || this.effective.members.hides(this.#property);
    if (mayLackTag && !Object.hasOwn(value, this.#property)) return this.#byTrial(this.#listed);
    return this.#untagged.length > 0 ? this.#byTrial(this.#untagged) : undefined;
  }

  #byTrial(schemas: readonly Schema[]): EffectiveSchema | Union {
    if (schemas.length === 0) return this.#branchFor(this.owner);
    const keyword = this.owner.oneOf ? 'oneOf' : 'anyOf';
    const union =
      this.#unions.get(schemas) ??
      new Union(keyword, schemas, this.effective, (schema) => this.#branchFor(schema));
    this.#unions.set(schemas, union);
    return union;
  }

  #branchFor(schema: Schema): EffectiveSchema {
    let branch = this.#branchesBySchema.get(schema);
    if (!branch) {
      branch = this.effective.branch(schema);
      this.#branchesBySchema.set(schema, branch);
    }
    return branch;
  }
}

/** A value's tag as the text that a mapping would list, if it has one that can be. */
export function tagOf(value: unknown, property: string): string | undefined {
  const tag = isObject(value) ? own(value, property) : undefined;
  return tag === undefined || isStructure(tag) ? undefined : String(tag);
}
