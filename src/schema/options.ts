import type { Format, KeywordDefinition } from 'ajv';
import type { Context, Untyped } from '../core/http/context.js';
import type { ValuesOf } from '../core/settings/read.js';
import { callback, convert, either, list, map, optional, scalar } from '../core/settings/types.js';
import { isObject, isRegExp } from '../core/values.js';

/**
 * A function that `x-transform` or `x-parse` names. It gives the new value, or throws to refuse it.
 *
 * @example
 * const range: Transform = (text) => {
 *   const [from, to] = text.split('-').map(Number);
 *   return { from, to };
 * };
 */
export type Transform = (value: Untyped, context: Context) => unknown;

type KeywordTest = (setting: Untyped, value: Untyped) => boolean;
type NamelessKeyword = KeywordDefinition extends infer Definition
  ? Definition extends KeywordDefinition
    ? Omit<Definition, 'keyword'>
    : never
  : never;

export interface SchemaOptions {
  /**
   * More values for `format`, in any form that Ajv takes.
   *
   * @example
   * formats: { isbn: /^97[89]\d{10}$/ }
   */
  formats?: Readonly<Record<string, Format>>;
  /**
   * More schema keywords: a list of Ajv definitions, or definitions and plain tests by name.
   *
   * @example
   * keywords: { 'x-starts-with': (prefix, value) => String(value).startsWith(prefix) }
   */
  keywords?: readonly KeywordDefinition[] | Readonly<Record<string, KeywordTest | NamelessKeyword>>;
  /**
   * More functions for `x-transform` and `x-parse`.
   *
   * @example
   * transforms: { digits: (text) => text.replace(/\D/g, '') }
   */
  transforms?: Readonly<Record<string, Transform>>;
  /**
   * The functions that `x-default-from` names.
   *
   * @example
   * defaults: { currency: ({ principal }) => principal.currency }
   */
  defaults?: Readonly<Record<string, (context: Context) => unknown>>;
}

const format = scalar(
  'a regular expression, a function, true, or { type, validate }',
  { type: ['string', 'boolean'] },
  (value) => {
    if (typeof value === 'string') return regExpOf(value);
    // With `g` or `y`, a test would start where the last request's ended.
    if (isRegExp(value)) return new RegExp(value.source, value.flags.replace(/[gy]/g, ''));
    const isTest = value === true || typeof value === 'function';
    return isTest || (isObject(value) && value.validate && !value.async)
      ? (value as Format)
      : undefined;
  },
);

const namelessKeyword = scalar('a function or an Ajv keyword definition', undefined, (value) => {
  if (typeof value === 'function') return { validate: value, errors: false };
  return isObject(value) ? value : undefined;
});

const namedKeyword = scalar('an Ajv keyword definition with a "keyword"', undefined, (value) =>
  isObject(value) && value.keyword ? (value as unknown as KeywordDefinition) : undefined,
);

const keywords = either(
  list(namedKeyword),
  convert(map(namelessKeyword), (byName) =>
    [...byName].map(([keyword, definition]) => ({ ...definition, keyword }) as KeywordDefinition),
  ),
);

export const schemaOptions = {
  formats: optional(map(format), 'More values for the format keyword, by name.', {}),
  keywords: optional(keywords, 'More schema keywords.', []),
  transforms: optional(map(callback<Transform>()), 'Functions for x-transform and x-parse.', {}),
  defaults: optional(
    map(callback<(context: Context) => unknown>()),
    'Functions for x-default-from.',
    {},
  ),
};

export type SchemaSettings = ValuesOf<typeof schemaOptions>;

function regExpOf(source: string): RegExp | undefined {
  try {
    return new RegExp(source);
  } catch {
    return undefined;
  }
}
