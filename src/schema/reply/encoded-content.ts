import { mapJsonText } from '../../core/json/text.js';
import { possiblePartsOf } from '../../core/model/schema/graph.js';
import { contentSchemasOf } from '../../core/model/schema/members.js';
import type { EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import { haveFeature, NO_SCHEMAS } from '../walk/index.js';

/** The schemas of what a string encodes, by `contentSchema`. */
export function contentSchemasIn(schemas: readonly EffectiveSchema[]): readonly EffectiveSchema[] {
  if (!haveFeature(schemas, Feature.content)) return NO_SCHEMAS;
  return schemas.flatMap(({ schema, registry }) =>
    contentSchemasOf(schema).map((content) => registry.effectiveOf(content)),
  );
}

/** Maps the JSON in a string, which is in base64 if its schemas say so. */
export function mapContent(
  text: string,
  schemas: readonly EffectiveSchema[],
  map: (value: unknown) => unknown,
): string {
  const encoding = schemas
    .flatMap(({ schema }) => possiblePartsOf(schema))
    .map(({ contentEncoding, format }) => (contentEncoding ?? format)?.toLowerCase())
    .find((name) => name === 'base64' || name === 'base64url' || name === 'byte');
  if (!encoding || text.includes('{')) return mapJsonText(text, map);
  const decoded = Buffer.from(text, 'base64').toString();
  const mapped = mapJsonText(decoded, map);
  if (mapped === decoded) return text;
  return Buffer.from(mapped).toString(encoding === 'base64url' ? encoding : 'base64');
}
