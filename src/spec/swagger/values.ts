// Swagger describes a parameter's, a header's or a form field's value on that object itself.
import { COLLECTION_FORMAT, DELIMITERS } from '../../core/model/collection-format.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { isObject } from '../../core/values.js';
import { MAX_NESTING } from '../../files/limits.js';
import { type Node, type ObjectNode, referenceIn } from '../node.js';
import { objectOf } from '../resolution/composed.js';
import type { Conversion } from './conversion.js';
import { type FieldNodes, implied } from './nodes.js';

export const VALUE_FIELDS =
  'type format items collectionFormat default maximum exclusiveMaximum minimum exclusiveMinimum ' +
  'maxLength minLength pattern maxItems minItems uniqueItems enum multipleOf';

const IN_SCHEMA = new Set([...VALUE_FIELDS.split(' '), 'x-nullable']);

/** The `collectionFormat`s that OpenAPI 3 has a style for, in a query or a form. */
const STYLES = new Map([
  ['csv', { style: 'form', explode: false }],
  ['multi', { style: 'form', explode: true }],
  ['ssv', { style: 'spaceDelimited', explode: false }],
  ['pipes', { style: 'pipeDelimited', explode: false }],
]);

export interface Value {
  /** The fields of its schema, still in Swagger's words. */
  readonly keywords: FieldNodes;
  /** `style` and `explode`, where they are needed. */
  readonly layout: FieldNodes;
}

/** `isInPairs` is for a query or a form, where a name can be repeated. */
export function describedValue(
  node: ObjectNode,
  isInPairs: boolean,
  conversion: Conversion,
): Value {
  const { reader, schemaFields } = conversion;
  const keywords: FieldNodes = new Map();
  const layout: FieldNodes = new Map();
  const misplaced = node.get('schema');
  if (misplaced) {
    reader.flaw('in Swagger 2.0 only a body has a "schema". Move its fields up.', misplaced);
    for (const field of reader.object(misplaced)?.fields() ?? []) keywords.set(...field);
  }
  for (const [key, field] of node.fields()) {
    if (IN_SCHEMA.has(key) || schemaFields.has(key)) keywords.set(key, field);
  }
  const format = takeFormat(keywords, isInPairs, conversion);
  if (format === undefined) return { keywords, layout };

  const home = node.at('collectionFormat');
  const styled = isInPairs ? STYLES.get(format) : undefined;
  if (!styled && format !== 'csv') keywords.set(COLLECTION_FORMAT, implied(format, home));
  if (isInPairs) {
    layout.set('style', implied(styled?.style ?? 'form', home));
    layout.set('explode', implied(styled?.explode ?? false, home));
  }
  markInnerLists(keywords, conversion, 0);
  moveEnumToItems(keywords, conversion);
  return { keywords, layout };
}

/** `undefined` for what is no list. */
function takeFormat(keywords: FieldNodes, isInPairs: boolean, { reader }: Conversion) {
  const written = keywords.get('collectionFormat');
  keywords.delete('collectionFormat');
  if (keywords.get('type')?.value !== 'array') return undefined;
  const format = reader.name(written);
  const known = [...DELIMITERS.keys(), ...(isInPairs ? ['multi'] : [])];
  if (!written || format === undefined || known.includes(format)) return format ?? 'csv';
  const advice = didYouMean(format, known, `Choose from: ${known.join(', ')}.`);
  // Java's tools write `multi` for every list. A repeated header is one with commas.
  if (format === 'multi') {
    reader.flaw('"multi" is only for a query or a form. "csv" is used.', written);
  } else reader.error(`there is no collectionFormat ${quote(format)}.${advice}`, written);
  return 'csv';
}

/** OpenAPI 3 has no style for a list inside a list. */
function markInnerLists(keywords: FieldNodes, conversion: Conversion, depth: number): void {
  const items = conversion.reader.lenient().object(keywords.get('items'));
  if (!items || depth > MAX_NESTING) return;
  if (items.value.type !== 'array' && items.value.collectionFormat === undefined) return;
  const inner = items.fields();
  const format = takeFormat(inner, false, conversion);
  if (format) inner.set(COLLECTION_FORMAT, implied(format, items.at('collectionFormat')));
  markInnerLists(inner, conversion, depth + 1);
  keywords.set('items', objectOf(inner, items));
}

/** Springfox and many authors list the items' values on the list, where no list could match one. */
function moveEnumToItems(keywords: FieldNodes, { reader }: Conversion): void {
  const listed = keywords.get('enum');
  if (!Array.isArray(listed?.value) || listed.value.some(Array.isArray)) return;
  keywords.delete('enum');
  const written: Node = keywords.get('items') ?? implied({}, listed);
  const items = referenceIn(written.value) === undefined ? written : reader.object(written);
  if (!isObject(items?.value) || items.value.enum !== undefined) return;
  reader.flaw('this enum is taken to be that of the items. Move it under "items".', listed);
  keywords.set('items', objectOf(items.fields().set('enum', listed), items));
}
