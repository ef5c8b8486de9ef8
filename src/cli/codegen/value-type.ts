import { rounded } from '../../core/json/large-integers.js';
import { impliesArray, impliesObject } from '../../core/model/schema/implied-types.js';
import type { Schema, SchemaType } from '../../core/model/schema/index.js';
import {
  constantsAmong,
  lowerBoundOf,
  prefixLengthOf,
  schemasForItem,
  upperBoundOf,
} from '../../core/model/schema/parts.js';
import { type JsonTypes, typeOfValue } from '../../core/model/schema/types.js';
import { objectType, type ValueSchemas } from './object-type.js';
import {
  arrayOf,
  literal,
  NEVER,
  named,
  STRING,
  type TypeNode,
  UNKNOWN,
  union,
} from './type-node.js';
import { REPLY } from './variants.js';

const NUMBER = named('number');

/** The type that `type`, `enum`, `properties`, `items` and their kin give, with no composition. */
export function valueType(schemas: ValueSchemas, jsonTypes: JsonTypes): TypeNode {
  const values = constantsAmong(schemas.own);
  if (values) {
    const allowed = values.filter((value) => jsonTypes?.has(typeOfValue(value)) ?? true);
    return union(allowed.flatMap((value) => formsOf(value, schemas.variant)).map(literal));
  }
  const admitted = jsonTypes ?? impliedTypes(schemas.own);
  if (!admitted) return UNKNOWN;
  const nullLast = [...admitted].sort((a, b) => Number(a === 'null') - Number(b === 'null'));
  return union(nullLast.map((jsonType) => typeForJsonType(jsonType, schemas)));
}

/** A large integer is a BigInt where one may stand, and its nearest number where one may. */
function formsOf(value: unknown, { isRequest, bigint }: ValueSchemas['variant']): unknown[] {
  if (isRequest) return [bigint ? value : rounded(value)];
  return [...new Set([rounded(value), value])];
}

/** Whether these say more of a value than which JSON types it may have. */
export function hasDetail(parts: readonly Schema[]): boolean {
  return !!(constantsAmong(parts) || impliedTypes(parts)) || parts.some((part) => part.format);
}

function impliedTypes(parts: readonly Schema[]): JsonTypes {
  // Each required name gets a property in the type, whereas an empty `properties` gives none.
  const isObject = ({ properties, required, ...others }: Schema) =>
    properties?.size || required?.length || impliesObject(others);
  if (parts.some(isObject)) return new Set(['object']);
  return parts.some(impliesArray) ? new Set(['array']) : undefined;
}

function typeForJsonType(jsonType: SchemaType, schemas: ValueSchemas): TypeNode {
  const { all, variant, typeOf } = schemas;
  const hasFormat = (format: string) => all.some((part) => part.format === format);
  switch (jsonType) {
    case 'string':
      return union([
        !variant.isRequest && hasFormat('date') ? named('_Day') : STRING,
        !variant.isRequest && hasFormat('date-time') ? named('Date') : NEVER,
        ...all.map(({ contentSchema }) =>
          variant.content && contentSchema ? typeOf([contentSchema], REPLY) : NEVER,
        ),
      ]);
    case 'integer': {
      const isBig = variant.isRequest ? variant.bigint && !isSmall(all) : hasFormat('int64');
      return isBig ? union([NUMBER, named('bigint')]) : NUMBER;
    }
    case 'array':
      return arrayType(schemas);
    case 'object':
      return objectType(schemas);
    default:
      return named(jsonType);
  }
}

function isSmall(parts: readonly Schema[]): boolean {
  const isSafe = (limit: Schema['minimum']) => Math.abs(Number(limit)) < 2 ** 53;
  return (
    parts.some(({ format }) => /^u?int(8|16|32)$/.test(format ?? '')) ||
    (parts.some((part) => isSafe(part.minimum ?? part.exclusiveMinimum)) &&
      parts.some((part) => isSafe(part.maximum ?? part.exclusiveMaximum)))
  );
}

function arrayType({ own, all, variant, typeOf }: ValueSchemas): TypeNode {
  // Which items are unevaluated depends on the parts that are taken in by name as well.
  const parts = own.some((part) => part.unevaluatedItems) ? [...new Set(all)] : own;
  const typeAt = (index: number) => typeOf(schemasForItem(parts, index), variant);
  const length = prefixLengthOf(parts);
  if (length === 0) return arrayOf(typeAt(0));
  return {
    kind: 'tuple',
    items: Array.from({ length }, (_, index) => typeAt(index)),
    minimum: lowerBoundOf(parts, 'minItems'),
    rest: upperBoundOf(parts, 'maxItems') <= length ? NEVER : typeAt(length),
  };
}
