import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../ajv/equality.js';
import { Feature } from '../views/features.js';
import type { Choice, View } from '../views/model.js';
import { type MemberVisitor, mapMembers, viewsAt } from './walk.js';

/** Writes a `Date` at midnight as its day, wherever the schema has `format: date`. */
export class DayPass implements MemberVisitor<View> {
  /** Nested unions reach one value by many ways. */
  readonly #results = new Map<View, Map<unknown, unknown>>();

  /** `days` has the day for the JSON of each such `Date`. */
  constructor(private readonly days: ReadonlyMap<unknown, string>) {}

  run(view: View, value: unknown): unknown {
    if (!(view.features & Feature.date)) return value;
    const day = this.days.get(value);
    if (day === undefined && !isStructure(value)) return value;
    if (day && view.parts.some(({ format }) => format === 'date')) return day;
    if (view.choices.length === 0) return mapMembers(this, view, value, undefined);

    const results = this.#results.get(view) ?? new Map<unknown, unknown>();
    this.#results.set(view, results);
    if (!results.has(value)) {
      // A union may have itself for a branch.
      results.set(value, value);
      let result = mapMembers(this, view, value, undefined);
      for (const choice of view.choices) result = this.#inBranches(choice, result);
      results.set(value, result);
    }
    return results.get(value);
  }

  visitMember(view: View, _holder: object, key: Key, member: unknown): unknown {
    return viewsAt(view.alone, key).reduce((result, below) => this.run(below, result), member);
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
