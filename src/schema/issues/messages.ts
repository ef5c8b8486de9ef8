import { toJson } from '../../core/json/index.js';
import type { Schema, SchemaType } from '../../core/model/schema/index.js';
import type { Failure } from '../ajv/own-keywords.js';

const MAX_LISTED_VALUES = 10;

const WORDING = new Map<string, (schema: Schema) => string>([
  ['type', ({ type = [] }) => mustBeOfType(type)],
  ['enum', (schema) => mustBeAmong(schema.enum ?? [])],
  ['const', (schema) => mustBeAmong([schema.const])],
  ['minimum', ({ minimum }) => `must be >= ${minimum}`],
  ['maximum', ({ maximum }) => `must be <= ${maximum}`],
  ['exclusiveMinimum', ({ exclusiveMinimum }) => `must be > ${exclusiveMinimum}`],
  ['exclusiveMaximum', ({ exclusiveMaximum }) => `must be < ${exclusiveMaximum}`],
  ['multipleOf', ({ multipleOf }) => `must be a multiple of ${multipleOf}`],
  ['format', ({ format }) => `must match format "${format}"`],
  ['minLength', ({ minLength }) => `must have at least ${counted(minLength, 'character')}`],
  ['maxLength', ({ maxLength }) => `must have at most ${counted(maxLength, 'character')}`],
  ['minItems', ({ minItems }) => `must have at least ${counted(minItems, 'item')}`],
  ['maxItems', ({ maxItems }) => `must have at most ${counted(maxItems, 'item')}`],
  ['uniqueItems', () => 'must not have duplicate items'],
]);

/** A failure in words that quote the schema, and never the value. */
export function describeFailure(schema: Schema, { keyword, message }: Failure): string {
  const isOurs = Object.hasOwn(schema, keyword);
  return (isOurs ? WORDING.get(keyword)?.(schema) : undefined) ?? message ?? 'is not valid';
}

export function mustBeOfType(types: readonly SchemaType[]): string {
  const named = types.filter((type) => type !== 'integer' || !types.includes('number'));
  return named.length > 0 ? `must be ${named.join(' or ')}` : 'is not allowed';
}

export function mustBeAmong(values: readonly unknown[]): string {
  if (values.length === 0) return 'is not allowed';
  const listed = values.slice(0, MAX_LISTED_VALUES).map((value) => toJson(value ?? null));
  const more = values.length - listed.length;
  if (values.length === 1) return `must be ${listed[0]}`;
  return `must be one of ${listed.join(', ')}${more > 0 ? ` or ${more} more` : ''}`;
}

export function counted(count: number | undefined, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
