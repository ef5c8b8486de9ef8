import { _, type Ajv, type KeywordDefinition, str } from 'ajv';
import type { Schema } from '../../core/model/schema/index.js';
import { EqualityKeys } from '../../schema/ajv/equality.js';
import { skippingPatterns } from '../../schema/ajv/patterns.js';
import { tooLongIn } from '../../schema/walk/too-long.js';

/** Runs a check of the library's, which throws to refuse, with no pattern on text that is too long. */
export function withinMaxLength(schema: Schema, value: unknown, check: () => void): void {
  // It passed with a pattern skipped, so the library has not seen the limit. Then the pattern must run.
  if (!skippingPatterns(tooLongIn(schema, value), check).isExact) check();
}

/** Replaces Ajv's `uniqueItems`, which compares every pair, in one of the library's validators. */
export function withLinearUniqueItems<Validator extends object>(validator: Validator): Validator {
  const { ajv, ajvBody } = validator as { ajv?: Ajv; ajvBody?: Ajv };
  for (const one of [ajv, ajvBody]) one?.removeKeyword('uniqueItems').addKeyword(UNIQUE_ITEMS);
  return validator;
}

const UNIQUE_ITEMS: KeywordDefinition = {
  keyword: 'uniqueItems',
  type: 'array',
  error: {
    message: ({ params: { pair } }) =>
      str`must NOT have duplicate items (items ## ${pair as never} are identical)`,
  },
  code(context) {
    const { gen, data, schema } = context;
    if (!schema) return;
    const find = gen.scopeValue('keyword', { ref: equalPairIn });
    const pair = gen.const('pair', _`${find}(${data})`);
    context.setParams({ pair });
    context.fail(pair);
  },
};

function equalPairIn(items: readonly unknown[]): string | undefined {
  if (items.length < 2) return undefined;
  // The library writes to what it checks, so no key may outlast this list.
  const keys = new EqualityKeys();
  const indexes = new Map<string, number>();
  let pair: string | undefined;
  for (const [index, item] of items.entries()) {
    const key = keys.of(item);
    if (indexes.has(key)) pair = `${indexes.get(key)} and ${index}`;
    indexes.set(key, index);
  }
  return pair;
}
