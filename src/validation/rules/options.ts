import type { Rule } from '../../core/http/rule.js';
import type { SettingType, ValuesOf } from '../../core/settings/read.js';
import {
  callback,
  either,
  map,
  object,
  oneOrMany,
  optional,
  scalar,
} from '../../core/settings/types.js';
import { isObject } from '../../core/values.js';

export interface RuleOptions {
  /**
   * Checks in code by operationId, run in order after the document's schemas have passed.
   *
   * @example
   * rules: {
   *   addBook: async ({ body }) =>
   *     (await shelf.has(body.isbn)) ? [{ in: 'body', path: '/isbn', message: 'is taken' }] : [],
   * }
   */
  rules?: Readonly<Record<string, Rule | readonly Rule[]>>;
}

const inputSchema = optional(
  scalar('a Standard Schema, a JSON Schema, or a function that returns one', undefined, (value) =>
    isObject(value) || typeof value === 'function' || typeof value === 'boolean'
      ? value
      : undefined,
  ),
  'A schema for this input.',
);

const inputSchemas = object({
  params: inputSchema,
  query: inputSchema,
  headers: inputSchema,
  cookies: inputSchema,
  body: inputSchema,
});

export const ruleType = {
  ...either(callback(), {
    ...inputSchemas,
    expected: 'schemas by input, such as { body: schema }',
    fits: (value) => isObject(value) && !('~standard' in value),
  }),
  jsonSchema: undefined,
} as SettingType<Rule>;

export const ruleOptions = {
  rules: optional(map(oneOrMany(ruleType)), 'Checks in code, by operationId.', {}),
};

export type RuleSettings = ValuesOf<typeof ruleOptions>;
