import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../../core/values.js';
import type { Choice, EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import { type MemberVisitor, mapMembers, schemasAt } from '../walk/index.js';

/** Writes a `Date` at midnight as its day, wherever the schema has `format: date`. */
export class DayVisitor implements MemberVisitor<EffectiveSchema> {
  /** Nested unions reach one value by many ways. */
  readonly #results = new Map<EffectiveSchema, Map<unknown, unknown>>();

  /** `days` has the day for the JSON of each such `Date`. */
  constructor(private readonly days: ReadonlyMap<unknown, string>) {}

  run(effective: EffectiveSchema, value: unknown): unknown {
    if (!(effective.features & Feature.date)) return value;
    const day = this.days.get(value);
    if (day === undefined && !isStructure(value)) return value;
    if (day && effective.parts.some(({ format }) => format === 'date')) return day;
    if (effective.choices.length === 0) return mapMembers(this, effective, value, undefined);

    const results = this.#results.get(effective) ?? new Map<unknown, unknown>();
    this.#results.set(effective, results);
    if (!results.has(value)) {
      // A union may have itself for a branch.
      results.set(value, value);
      let result = mapMembers(this, effective, value, undefined);
      for (const choice of effective.choices) result = this.#inBranches(choice, result);
      results.set(value, result);
    }
    return results.get(value);
  }

  visitMember(effective: EffectiveSchema, _holder: object, key: Key, member: unknown): unknown {
    return schemasAt(effective.asList, key).reduce(
      (result, below) => this.run(below, result),
      member,
    );
  }

  #inBranches(choice: Choice, value: unknown): unknown {
    const taken = choice.select(value);
    if (taken.length > 0 || choice.matches(value)) {
      return taken.reduce((result, branch) => this.run(branch, result), value);
    }
    const changed = choice.branches
      .map((branch) => this.run(branch, value))
      .filter((result) => result !== value);
    // One that does not match yet may do so once it is masked.
    return changed.find((result) => choice.matches(result)) ?? changed[0] ?? value;
  }
}
