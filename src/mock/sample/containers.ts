import { toJson } from '../../core/json/index.js';
import { partsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isWriteOnly } from '../../core/model/schema/members.js';
import {
  constantsAmong,
  declaredNames,
  lowerBoundOf,
  prefixLengthOf,
  requiredNames,
  schemasForItem,
  schemasForProperty,
  upperBoundOf,
} from '../../core/model/schema/parts.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { strings } from './strings.js';

/** Gives a sample for a member, or `undefined` if there is none or an optional one is not wanted. */
export type SampleMember = (
  schemas: readonly Schema[],
  variant: number,
  isOptional: boolean,
) => unknown;

const MOST_MEMBERS = 1000;
const SPARE_TRIES = 8;

export function sampleObject(
  parts: readonly Schema[],
  variant: number,
  member: SampleMember,
): JsonObject | undefined {
  const declared = declaredNames(parts);
  const [min, max] = [lowerBoundOf(parts, 'minProperties'), upperBoundOf(parts, 'maxProperties')];
  const values = new Map<string, unknown>();

  function add(name: string, isOptional: boolean): boolean {
    const schemas = schemasForProperty(parts, name);
    if (values.has(name) || schemas.some(isWriteOnly)) return true;
    const value = member(schemas, variant, isOptional);
    if (value === undefined) return false;
    values.set(name, value);
    const dependents = parts.flatMap((part) => [
      ...(part.dependentRequired?.get(name) ?? []),
      ...(part.dependentSchemas?.get(name)?.required ?? []),
    ]);
    return dependents.every((dependent) => add(dependent, false));
  }

  for (const name of requiredNames(parts)) if (!add(name, false)) return undefined;
  for (const name of declared) if (values.size < max) add(name, values.size >= min);
  // A map with no entry would show nothing of its values.
  const isMap = declared.length === 0 && parts.some(hasOpenKeys);
  const wanted = Math.min(Math.max(min, Number(isMap)), max, MOST_MEMBERS);
  for (let index = 0; values.size < wanted && index < wanted + SPARE_TRIES; index++) {
    add(openKey(parts, index), values.size >= min);
  }
  const object: JsonObject = {};
  for (const name of [...declared, ...values.keys()]) {
    if (values.has(name)) setOwn(object, name, values.get(name));
  }
  return object;
}

function hasOpenKeys({ additionalProperties: other, patternProperties }: Schema): boolean {
  return Boolean(patternProperties?.size || other?.type || other?.allOf || other?.properties);
}

function openKey(parts: readonly Schema[], index: number): string {
  const [pattern] = parts.flatMap((part) => [...(part.patternProperties?.keys() ?? [])]);
  const rules = [
    ...parts.flatMap(({ propertyNames }) => (propertyNames ? partsOf(propertyNames) : [])),
    ...(pattern ? [{ pattern }] : []),
  ];
  const listed = constantsAmong(rules)?.[index];
  if (typeof listed === 'string') return listed;
  const [made] = rules.length > 0 ? strings(rules, index) : [];
  return made ?? `property${index + 1}`;
}

export function sampleArray(
  parts: readonly Schema[],
  variant: number,
  member: SampleMember,
): unknown[] | undefined {
  const prefixLength = prefixLengthOf(parts);
  const contained = parts.flatMap(({ contains, minContains = 1 }) =>
    contains ? Array.from({ length: minContains }, () => contains) : [],
  );
  const containedEnd = contained.length > 0 ? prefixLength + contained.length : 0;
  const min = Math.min(lowerBoundOf(parts, 'minItems', containedEnd), MOST_MEMBERS);
  const length = Math.min(Math.max(min, prefixLength, 1), upperBoundOf(parts, 'maxItems'));
  const isUnique = parts.some((part) => part.uniqueItems);
  const items = new Map<unknown, unknown>();
  for (let tries = 0; items.size < length && tries < 2 * length + SPARE_TRIES; tries++) {
    const index = items.size;
    const schemas = schemasForItem(parts, index).concat(contained[index - prefixLength] ?? []);
    const item = member(schemas, variant + (isUnique ? tries : 0), index >= min);
    if (item === undefined && !(isUnique && index < min)) break;
    if (item !== undefined) items.set(isUnique ? toJson(item) : index, item);
  }
  return items.size >= min ? [...items.values()] : undefined;
}
