import { _, type KeywordDefinition } from 'ajv/dist/2020.js';
import { isLongerThan } from '../../core/model/schema/lengths.js';
import { isStructure } from '../../core/values.js';
import { hasUniqueItems, ValueSet } from './equality.js';
import { isMultipleOf } from './numbers.js';

/** Ajv's own are inexact for decimals, quadratic, or trip over a key such as `valueOf`. */
export const EXACT_KEYWORDS: KeywordDefinition[] = [
  keywordOf('enum', (allowed: unknown[]) => {
    const scalars = new Set(allowed);
    if (!allowed.some((one) => isStructure(one) || typeof one === 'bigint'))
      return (value) => scalars.has(value);
    const values = new ValueSet(allowed);
    return (value) => values.has(value);
  }),
  keywordOf('const', (allowed: unknown) => {
    const values = new ValueSet([allowed]);
    return (value) => value === allowed || values.has(value);
  }),
  { ...keywordOf('uniqueItems', () => hasUniqueItems), type: 'array' },
  {
    ...keywordOf(
      'multipleOf',
      (divisor: number | bigint) => (value: number) => isMultipleOf(value, divisor),
    ),
    type: 'number',
  },
];

/** Ajv's own count the code points of every string. These too must come before `pattern`. */
export const QUICK_LENGTHS: KeywordDefinition[] = [
  keywordOf('minLength', (least: number) => (text: string) => isLongerThan(text, least - 1)),
  keywordOf('maxLength', (most: number) => (text: string) => !isLongerThan(text, most)),
].map((definition) => ({ ...definition, type: 'string', before: 'pattern' }));

function keywordOf<Setting, Value>(
  keyword: string,
  testFor: (setting: Setting) => (value: Value) => boolean,
): KeywordDefinition {
  return {
    keyword,
    code(context) {
      const test = context.gen.scopeValue('keyword', { ref: testFor(context.schema) });
      context.pass(_`${test}(${context.data})`);
    },
  };
}
