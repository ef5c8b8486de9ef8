import type { Key } from '../../core/settings/source-location.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { isStructure } from '../ajv/equality.js';
import type { Spot } from '../ajv/spot.js';
import type { View } from '../views/model.js';

export const NO_VIEWS: readonly View[] = [];

/** What a visitor gives for a property that is to be left out. */
export const DROP = Symbol('drop');

export interface MemberVisitor<State> {
  visitMember(
    state: State,
    holder: object,
    key: Key,
    member: unknown,
    spot: Spot | undefined,
  ): unknown;
}

/** Visits each member. The value is copied at the first change, and never written to. */
export function mapMembers<State>(
  visitor: MemberVisitor<State>,
  state: State,
  value: unknown,
  spot: Spot | undefined,
): unknown {
  if (!isStructure(value)) return value;
  if (Array.isArray(value)) {
    let copy: unknown[] | undefined;
    for (let index = 0; index < value.length; index++) {
      const result = visitor.visitMember(state, value, index, value[index], spot);
      if (result === value[index]) continue;
      copy ??= value.slice();
      copy[index] = result;
    }
    return copy ?? value;
  }
  if (ArrayBuffer.isView(value)) return value;
  const object = value as JsonObject;
  let copy: JsonObject | undefined;
  for (const name in object) {
    const member = object[name];
    const result = visitor.visitMember(state, object, name, member, spot);
    if (!copy && result !== member) copy = propertiesBefore(name, object);
    if (copy && result !== DROP) setOwn(copy, name, result);
  }
  return copy ?? value;
}

export function propertiesBefore(end: string | undefined, object: JsonObject): JsonObject {
  const copy: JsonObject = {};
  for (const name in object) {
    if (name === end) break;
    setOwn(copy, name, object[name]);
  }
  return copy;
}

/** These views, and every branch under them that the value takes. */
export function withBranches(
  views: readonly View[],
  value: unknown,
  spot: Spot | undefined,
): readonly View[] {
  if (views.length === 1 && views[0]?.choices.length === 0) return views;
  const found = new Set(views);
  for (const { choices } of found) {
    for (const choice of choices)
      for (const branch of choice.select(value, spot)) found.add(branch);
  }
  return [...found];
}

/** The views of one member, given all the views of what holds it. */
export function viewsAt(views: readonly View[], key: Key): readonly View[] {
  let found = NO_VIEWS;
  for (const { members } of views) {
    const view = typeof key === 'string' ? members.property(key) : members.item(key);
    if (view && !found.includes(view)) found = found.length > 0 ? [...found, view] : view.alone;
  }
  if (found.length > 0) return found;
  for (const { parts, dialect } of views) {
    for (const part of parts) {
      const rest = typeof key === 'string' ? part.unevaluatedProperties : part.unevaluatedItems;
      if (rest) found = [...found, dialect.viewOf(rest)];
    }
  }
  return found;
}

export function haveFeature(views: readonly View[], features: number): boolean {
  for (const view of views) if (view.features & features) return true;
  return false;
}
