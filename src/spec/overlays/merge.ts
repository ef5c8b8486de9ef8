import type { Faults } from '../../core/settings/faults.js';
import type { Key } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';
import type { JsonObject } from '../../core/values.js';
import { MAX_NESTING } from '../../files/limits.js';
import { ActionError } from './action-error.js';
import type { Origin } from './origin.js';
import { OverlayNode } from './overlay-node.js';
import { type Base, formOf } from './rebase.js';
import { jsonPathOf } from './suggest-action.js';

/** A value to be merged, and where it was written. */
export interface Update {
  readonly value: unknown;
  readonly origin: Origin;
}

/**
 * Merges one update into its targets. Objects merge by key. In an overlay, lists are joined and values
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
  into(target: OverlayNode, update: Update): void {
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

  #mergeFields(target: OverlayNode, { value, origin }: Update, path: readonly Key[]): void {
    if (path.length > MAX_NESTING) {
      throw new ActionError(`values are nested more than ${MAX_NESTING} levels deep.`);
    }
    for (const [key, member] of Object.entries(value as JsonObject)) {
      if (member === undefined) continue;
      this.#mergeMember(target, key, { value: member, origin: origin.at(key) }, [...path, key]);
    }
  }

  #mergeMember(holder: OverlayNode, key: Key, update: Update, path: readonly Key[]): void {
    if (!this.#isNew(holder, key, path)) return;
    const { value, origin } = update;
    const target = holder.at(key);
    const [has, given] = [formOf(target.value), formOf(value)];
    if (has === 'an object' && given === has) this.#mergeFields(target, update, path);
    else if (this.rules === 'option') {
      if (value === null || holder.layers.length > 1) OverlayNode.removeAll([target]);
      if (value !== null) holder.set(key, value, origin, this.base);
    } else if (has === 'a list' && given === has) this.#append(target, update);
    else if (has === given || target.value == null) holder.set(key, value, origin, this.base);
    else if (value === null) {
      // The specification's own examples leave `components:` empty.
      const message = `an empty value leaves ${pathOf(target)} as it is. To remove that, use "remove: true".`;
      this.faults.warn('invalid_overlay', message, origin.where);
    } else throw mismatch(target, update);
  }

  #append(list: OverlayNode, { value, origin }: Update): void {
    const add = (item: unknown, itemOrigin: Origin) =>
      list.set((list.value as unknown[]).length, item, itemOrigin, this.base);
    if (!Array.isArray(value)) add(value, origin.clone());
    else for (const [index, item] of value.entries()) add(item, origin.at(index));
  }

  #isNew(holder: OverlayNode, key: Key, path: readonly Key[]): boolean {
    const id = JSON.stringify([holder.holderOf(key).id, key, path]);
    return !this.#done.has(id) && Boolean(this.#done.add(id));
  }
}

export function pathOf(node: OverlayNode): string {
  const keys: Key[] = [];
  for (let at = node; at.parent; at = at.parent) keys.unshift(at.key);
  return quote(jsonPathOf(keys));
}

function mismatch(target: OverlayNode, { value, origin }: Update): ActionError {
  const advice = target.parent ? ' To replace it, remove it in an earlier action.' : '';
  return new ActionError(
    `${pathOf(target)} is ${formOf(target.value)}, so ${formOf(value)} cannot be merged into it.${advice}`,
    origin.where,
  );
}
