import { toJson } from '../../core/json/index.js';
import { maxLengthOf } from '../../core/model/schema/lengths.js';
import { admits } from '../../core/model/schema/types.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { CALL } from '../ajv/compiler.js';
import { ownKeywordsOf } from '../ajv/own-keywords.js';
import { locationIn } from '../instance-location.js';
import { Union } from '../keywords/union.js';
import type { Caller, Contents } from './callees.js';
import type { Check, EffectiveSchema } from './model.js';

/** Nothing interrupts the compiling of a function, so one holds only about this many schemas. */
const MAX_INLINED = 50;
const MAX_INLINED_DEPTH = 4;
const MAX_INLINED_PROPERTIES = 100;
const MAX_INLINED_BRANCHES = 4;

/** The JSON Schema that Ajv compiles for an effective one. Components are called, not copied in. */
export function ajvSchemaOf(
  effective: EffectiveSchema,
  contents: Contents = { inlined: [], called: [] },
): JsonObject {
  return ajvSchemaWithin(effective, { ...contents, left: MAX_INLINED - breadthOf(effective) }, 0);
}

function ajvSchemaWithin(
  effective: EffectiveSchema,
  whole: Contents & { left: number },
  depth: number,
): JsonObject {
  if (effective.never) return { enum: [] };
  whole.inlined.push(effective);
  const { compiler } = effective.registry;
  const call = (test: EffectiveSchema | Check | Caller): JsonObject => {
    whole.called.push(test);
    return { [CALL]: [compiler.numberOf(test)] };
  };
  const below = (inner: EffectiveSchema): JsonObject => {
    if (depth >= MAX_INLINED_DEPTH || !isWorthInlining(inner)) return call(inner);
    // One with nothing below it takes about as long to compile as a call would.
    const breadth = breadthOf(inner);
    if (breadth > Math.max(whole.left, 0)) return call(inner);
    whole.left -= breadth;
    return ajvSchemaWithin(inner, whole, depth + 1);
  };

  const keywords = effective.parts.map((part) => ownKeywordsOf(part, compiler));
  const tests: Caller[] = [];
  if (suitsAjv(effective)) keywords.push(propertiesOf(effective, below));
  else tests.push(propertiesTest(effective));

  const { prefix, rest } = effective.members;
  if (prefix.length > 0) tests.push(itemsTest(effective));
  else if (rest) keywords.push({ items: below(rest) });

  const checks = effective.checks.map((check) =>
    check instanceof Union && check.schemas.length <= MAX_INLINED_BRANCHES
      ? { [check.keyword]: check.branches.map(below) }
      : call(check),
  );
  // In this order, so that no pattern runs on text that a `maxLength` refuses.
  const pieces = [...lengthFirst(effective), joined(keywords), ...tests.map(call), ...checks];
  return pieces.length === 1 ? (pieces[0] as JsonObject) : { allOf: pieces };
}

/** How many schemas stand directly below this one in its function. */
function breadthOf(effective: EffectiveSchema): number {
  const { members, parts } = effective;
  let breadth = (suitsAjv(effective) ? members.names.size : 0) + (members.rest ? 1 : 0);
  if (members.additional) breadth++;
  for (const { anyOf, oneOf } of parts) {
    breadth += Math.min((anyOf?.length ?? 0) + (oneOf?.length ?? 0), MAX_INLINED_BRANCHES);
  }
  return breadth;
}

/** Within one part, Ajv looks at the length first by itself. */
function lengthFirst({ schema, parts }: EffectiveSchema): JsonObject[] {
  const maxLength = maxLengthOf(schema);
  const isFirst = parts.length === 1 && parts[0]?.maxLength === maxLength;
  return maxLength === Infinity || isFirst ? [] : [{ maxLength }];
}

function isWorthInlining({ parts, schema, registry }: EffectiveSchema): boolean {
  // Only `matches` knows a BigInt, and Ajv's code does not.
  if (registry.bigIntegers && admits(schema, 'integer')) return false;
  return !parts.some((part) => part.name && (part.properties || part.anyOf || part.oneOf));
}

/** Ajv takes an inherited `constructor` for a property, and overlooks `__proto__` and `""`. */
function suitsAjv({ members }: EffectiveSchema): boolean {
  const names = new Set([...members.names, ...members.required]);
  if (members.hasPatterns || names.size > MAX_INLINED_PROPERTIES) return false;
  return ![...names].some((name) => name === '' || name in Object.prototype);
}

function propertiesOf(
  { members, registry }: EffectiveSchema,
  below: (effective: EffectiveSchema) => JsonObject,
): JsonObject {
  const { names, required, additional } = members;
  const schemaOf = (effective: EffectiveSchema) =>
    effective.hidden ? registry.direction === 'reply' : !effective.never && below(effective);
  const properties = [...names].map((name) => [
    name,
    schemaOf(members.property(name) as EffectiveSchema),
  ]);
  return {
    ...(required.length > 0 && { required }),
    ...(names.size > 0 && { properties: Object.fromEntries(properties) }),
    ...(additional && { additionalProperties: schemaOf(additional) }),
  };
}

function propertiesTest({ members, registry }: EffectiveSchema): Caller {
  return {
    *callees() {
      for (const name of members.names) yield members.property(name);
      yield members.additional;
    },
    matches: (value, at) =>
      !isObject(value) ||
      (members.required.every((name) => Object.hasOwn(value, name)) &&
        Object.keys(value).every((name) => {
          const property = members.property(name);
          if (property?.hidden) return registry.direction === 'reply';
          return !property || property.matches(value[name], locationIn(value, name, at));
        })),
  };
}

function itemsTest({ members }: EffectiveSchema): Caller {
  return {
    callees: () => [...members.prefix, members.rest],
    matches: (value, at) =>
      !Array.isArray(value) ||
      value.every(
        (item, index) => members.item(index)?.matches(item, locationIn(value, index, at)) ?? true,
      ),
  };
}

/** One schema where the keywords do not clash, which spares Ajv from testing the type again. */
function joined(keywords: JsonObject[]): JsonObject {
  const first: JsonObject = {};
  const others = new Map<string, JsonObject>();
  for (const [keyword, setting] of keywords.flatMap(Object.entries)) {
    const text = toJson([setting]);
    if (!Object.hasOwn(first, keyword)) first[keyword] = setting;
    else if (toJson([first[keyword]]) !== text) others.set(keyword + text, { [keyword]: setting });
  }
  return others.size > 0 ? { ...first, allOf: [...others.values()] } : first;
}
