import type { Schema } from './schema/index.js';

/** On a list's schema, for a `collectionFormat` of Swagger 2.0 that OpenAPI 3 has no style for. */
export const COLLECTION_FORMAT = 'x-collection-format';

export const DELIMITERS: ReadonlyMap<string, string> = new Map([
  ['csv', ','],
  ['ssv', ' '],
  ['tsv', '\t'],
  ['pipes', '|'],
]);

/** What stands between the items of a list in text, where no style says that. */
export function delimiterOf(schema: Schema): string | undefined {
  const format = schema.extensions?.get(COLLECTION_FORMAT);
  return format && DELIMITERS.get(String(format.value));
}
