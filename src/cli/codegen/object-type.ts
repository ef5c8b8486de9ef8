import { conditionalsOf, partsOf } from '../../core/model/schema/graph.js';
import { HiddenProperties } from '../../core/model/schema/hidden-properties.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isReadOnly, isWriteOnly } from '../../core/model/schema/members.js';
import {
  declaredNames,
  namedDeclarations,
  requiredNames,
  schemasForOtherNames,
} from '../../core/model/schema/parts.js';
import { aliasedName } from '../../schema/aliases.js';
import type { Doc } from './source-text.js';
import {
  intersection,
  NEVER,
  named,
  objectOf,
  type Property,
  type TypeNode,
  UNDEFINED,
  UNKNOWN,
  union,
} from './type-node.js';
import type { Variant } from './variants.js';

/** The schemas that describe one value. */
export interface ValueSchemas {
  readonly schema: Schema;
  /** The parts to write out. */
  readonly own: readonly Schema[];
  /** All that apply, even those that the type takes in by name. */
  readonly all: readonly Schema[];
  /** Whether the type will be intersected with others. */
  readonly isPartial: boolean;
  readonly variant: Variant;
  /** The type of a value that meets all of these schemas. */
  typeOf(schemas: readonly Schema[], variant: Variant): TypeNode;
  isFilledIn(schemas: readonly Schema[]): boolean;
}

/** Narrows an optional property of another member of the intersection to one that is there. */
const PRESENT = union([objectOf([]), named('null')]);

// Unlike an index of `unknown`, one of `any` admits instances of classes and interfaces.
const ANYTHING = named('any');

export function objectType(value: ValueSchemas): TypeNode {
  const { own, isPartial, variant } = value;
  const properties = propertiesOf(value);
  const others = own.flatMap((part) => [
    ...(part.patternProperties?.values() ?? []),
    ...schemasForOtherNames([part]),
  ]);
  const declaresMembers = own.some((part) => part.properties?.size) || others.length > 0;
  const rest = declaresMembers
    ? union(others.map((schema) => value.typeOf([schema], variant.inside ?? variant)))
    : isPartial
      ? NEVER
      : UNKNOWN;

  if (rest === UNKNOWN) return objectOf(properties, variant.isRequest ? UNKNOWN : ANYTHING);
  if (properties.length === 0) return isPartial ? named('object') : objectOf([], rest);
  if (rest === NEVER) return objectOf(properties);
  // This reads exactly, but nothing can be assigned to it if a property differs from the rest.
  if (variant.isRequest) return intersection([objectOf(properties), objectOf([], rest)]);
  const types = properties.map(({ type }) => type);
  return objectOf(properties, types.every(isBrief) ? union([rest, ...types]) : ANYTHING);
}

/** The properties that are refused in a request, or left out of a reply. */
export function hiddenIn(
  schema: Schema,
  variant: Variant,
  parts?: readonly Schema[],
): HiddenProperties {
  return new HiddenProperties(schema, variant.isRequest ? isReadOnly : isWriteOnly, parts);
}

export function namesIn(parts: readonly Schema[]): string[] {
  return [...new Set([...declaredNames(parts), ...requiredNames(parts)])];
}

/** A property's name in the type: a handler gets it under its `x-alias`. */
export function keyOf(name: string, parts: readonly Schema[], variant: Variant): string {
  return variant.isRequest ? aliasedName(name, parts) : name;
}

export function docOf(schemas: readonly Schema[]): Doc {
  return {
    text: schemas.flatMap(({ title, description }) => description ?? title),
    deprecated: schemas.some(({ deprecated }) => deprecated),
  };
}

function propertiesOf(value: ValueSchemas): Property[] {
  const { schema, own, all, isPartial, variant, typeOf, isFilledIn } = value;
  const required = new Set(requiredNames(own));
  const conditionals = own.flatMap(conditionalsOf).flatMap(partsOf);
  const hidden = hiddenIn(schema, variant, all);
  return [...new Set([...namesIn(own), ...namesIn(conditionals)])]
    .filter((name) => !hidden.has(name))
    .map((name) => {
      const schemas = namedDeclarations(own, name);
      const type = schemas.length > 0 ? typeOf(schemas, variant.inside ?? variant) : UNKNOWN;
      // A named type carries its own description.
      const doc = docOf(schemas.filter((one) => one.name === undefined));
      const key = keyOf(name, [...all, ...conditionals], variant);
      const getsDefaults = variant.isRequest && !variant.skipsDefaults;
      if (required.has(name) || (getsDefaults && isFilledIn(namedDeclarations(all, name)))) {
        return { name: key, doc, type: type === UNKNOWN && isPartial ? PRESENT : type };
      }
      return { name: key, doc, type: union([type, UNDEFINED]), optional: true };
    });
}

/** Whether a type can be written twice without the output growing at each level of nesting. */
function isBrief(type: TypeNode): boolean {
  if ('members' in type) return type.members.every(isBrief);
  if (type.kind === 'array') return isBrief(type.item);
  return type.kind === 'reference' || (type.kind === 'name' && type !== UNKNOWN);
}
