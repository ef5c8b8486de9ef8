import type { Key } from '../../core/settings/source-location.js';
import { isStructure, type JsonObject, setOwn } from '../../core/values.js';
import type { EffectiveSchema } from '../effective/model.js';
import type { InstanceLocation } from '../instance-location.js';

export const NO_SCHEMAS: readonly EffectiveSchema[] = [];

/** What a visitor gives for a property that is to be left out. */
export const DROP = Symbol('drop');

export interface MemberVisitor<State> {
  visitMember(
    state: State,
    holder: object,
    key: Key,
    member: unknown,
    at: InstanceLocation | undefined,
  ): unknown;
}

/** Visits each member. The value is copied at the first change, and never written to. */
export function mapMembers<State>(
  visitor: MemberVisitor<State>,
  state: State,
  value: unknown,
  at: InstanceLocation | undefined,
): unknown {
  if (!isStructure(value)) return value;
  if (Array.isArray(value)) {
    let copy: unknown[] | undefined;
    for (let index = 0; index < value.length; index++) {
      const result = visitor.visitMember(state, value, index, value[index], at);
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
    const result = visitor.visitMember(state, object, name, member, at);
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

/** These schemas, and every branch under them that the value takes. */
export function withBranches(
  schemas: readonly EffectiveSchema[],
  value: unknown,
  at: InstanceLocation | undefined,
): readonly EffectiveSchema[] {
  if (schemas.length === 1 && schemas[0]?.choices.length === 0) return schemas;
  const found = new Set(schemas);
  for (const { choices } of found) {
    for (const choice of choices) for (const branch of choice.select(value, at)) found.add(branch);
  }
  return [...found];
}

/** The schemas of one member, given all those of what holds it. */
export function schemasAt(
  schemas: readonly EffectiveSchema[],
  key: Key,
): readonly EffectiveSchema[] {
  let found = NO_SCHEMAS;
  for (const { members } of schemas) {
    const effective = typeof key === 'string' ? members.property(key) : members.item(key);
    if (effective && !found.includes(effective))
      found = found.length > 0 ? [...found, effective] : effective.asList;
  }
  if (found.length > 0) return found;
  for (const { parts, registry } of schemas) {
    for (const part of parts) {
      const rest = typeof key === 'string' ? part.unevaluatedProperties : part.unevaluatedItems;
      if (rest) found = [...found, registry.effectiveOf(rest)];
    }
  }
  return found;
}

export function haveFeature(schemas: readonly EffectiveSchema[], features: number): boolean {
  for (const effective of schemas) if (effective.features & features) return true;
  return false;
}
