import type { Faults } from '../../core/settings/faults.js';
import type { Key } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';
import type { JsonObject } from '../../core/values.js';
import { MAX_NESTING } from '../../files/limits.js';
import { ActionError } from './action-error.js';
import { jsonPathOf } from './cure.js';
import type { Origin } from './origin.js';
import { Part } from './part.js';
import { type Base, formOf } from './rebase.js';

/** A value to be merged, and where it was written. */
export interface Update {
  readonly value: unknown;
  readonly origin: Origin;
}

/**
 * Merges one update into parts. Objects merge by key. In an overlay, lists are joined and values
 * of different forms are an error; in the `operations` option both replace, and `null` removes.
 */
export class Merge {
  /** Several targets may lead to one schema, whose lists must grow only once. */
  readonly #done = new Set<string>();

  constructor(
    private readonly rules: 'overlay' | 'option',
    /** What the references in the update start from. */
    private readonly base: Base,
    private readonly faults: Faults,
  ) {}

  /** Applies the update to one of an action's targets. */
  into(target: Part, update: Update): void {
    const [has, given] = [formOf(target.value), formOf(update.value)];
    if (has === 'a list') {
      if (this.#isNew(target, 'items', [])) this.#append(target, update);
    } else if (has === 'an object' && given === has) this.#mergeFields(target, update, []);
    else if (target.parent) {
      this.#mergeMember(
        target.parent,
        target.key,
        { ...update, origin: update.origin.clone() },
        [],
      );
    } else throw mismatch(target, update);
  }

  #mergeFields(target: Part, { value, origin }: Update, steps: readonly Key[]): void {
    if (steps.length > MAX_NESTING) {
      throw new ActionError(`values are nested more than ${MAX_NESTING} levels deep.`);
    }
    for (const [key, member] of Object.entries(value as JsonObject)) {
      if (member === undefined) continue;
      this.#mergeMember(target, key, { value: member, origin: origin.at(key) }, [...steps, key]);
    }
  }

  #mergeMember(holder: Part, key: Key, update: Update, steps: readonly Key[]): void {
    if (!this.#isNew(holder, key, steps)) return;
    const { value, origin } = update;
    const target = holder.at(key);
    const [has, given] = [formOf(target.value), formOf(value)];
    if (has === 'an object' && given === has) this.#mergeFields(target, update, steps);
    else if (this.rules === 'option') {
      if (value === null || holder.layers.length > 1) Part.removeAll([target]);
      if (value !== null) holder.set(key, value, origin, this.base);
    } else if (has === 'a list' && given === has) this.#append(target, update);
    else if (has === given || target.value == null) holder.set(key, value, origin, this.base);
    else if (value === null) {
      // The specification's own examples leave `components:` empty.
      const message = `an empty value leaves ${pathOf(target)} as it is. To remove that, use "remove: true".`;
      this.faults.warn('invalid_overlay', message, origin.where);
    } else throw mismatch(target, update);
  }

  #append(list: Part, { value, origin }: Update): void {
    const add = (item: unknown, itemOrigin: Origin) =>
      list.set((list.value as unknown[]).length, item, itemOrigin, this.base);
    if (!Array.isArray(value)) add(value, origin.clone());
    else for (const [index, item] of value.entries()) add(item, origin.at(index));
  }

  #isNew(holder: Part, key: Key, steps: readonly Key[]): boolean {
    const id = JSON.stringify([holder.holderOf(key).id, key, steps]);
    return !this.#done.has(id) && Boolean(this.#done.add(id));
  }
}

export function pathOf(part: Part): string {
  const keys: Key[] = [];
  for (let step = part; step.parent; step = step.parent) keys.unshift(step.key);
  return quote(jsonPathOf(keys));
}

function mismatch(target: Part, { value, origin }: Update): ActionError {
  const advice = target.parent ? ' To replace it, remove it in an earlier action.' : '';
  return new ActionError(
    `${pathOf(target)} is ${formOf(target.value)}, so ${formOf(value)} cannot be merged into it.${advice}`,
    origin.where,
  );
}
