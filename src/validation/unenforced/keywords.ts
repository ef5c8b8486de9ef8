import type { ApiDocument, Operation } from '../../core/model/operation.js';
import { reachableFrom, subschemasOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { lazy } from '../../core/values.js';
import type { ValidationSettings } from '../options.js';
import type { Notices, Wording } from './notices.js';

/** Constraints of older drafts of JSON Schema and of Ajv's plugins, which look as if they held. */
const FOREIGN = `$recursiveRef divisibleBy disallow extends propertyDependencies patternRequired
  formatMinimum formatMaximum formatExclusiveMinimum formatExclusiveMaximum uniqueItemProperties
  regexp range exclusiveRange allRequired anyRequired oneRequired prohibited deepRequired`.split(
  /\s+/,
);

const foreign: Wording = (keywords) =>
  `${keywords} is no keyword of JSON Schema 2020-12, so it is not checked. Say it with a standard keyword, or add it to the "keywords" option.`;

const encodedValue: Wording = (keyword) =>
  `${keyword} only describes a string, so what a request has encoded in it is not checked. Check that in a rule, or declare the value itself in place of a string.`;

const encodedText: Wording = (encodings) =>
  `contentEncoding ${encodings} only describes a string, so a request's text is not held to it. Add "format: byte" for base64, "format: base64url", or a pattern.`;

export function noteKeywords(
  document: ApiDocument,
  settings: ValidationSettings,
  checked: readonly Operation[],
  notices: Notices,
): void {
  const own = settings.keywords.flatMap(({ keyword }) => keyword);
  // express-openapi-validator has the keywords of ajv-formats.
  const isKnown = (name: string) =>
    own.includes(name) || (settings.validation.engine !== 'compiled' && name.startsWith('format'));
  const unknown = new Set(FOREIGN.filter((name) => !isKnown(name)));
  const inRequests = lazy(() => schemasInRequests(checked));
  for (const schema of document.allSchemas) {
    const { extensions, contentSchema, contentEncoding, format, pattern, where } = schema;
    for (const [name, declared] of extensions ?? []) {
      if (unknown.has(name)) notices.add(foreign, name, declared.where);
    }
    const isLoose = contentEncoding && contentEncoding !== 'binary' && !format && !pattern;
    if (!where || !(contentSchema || isLoose) || !inRequests().has(schema)) continue;
    if (contentSchema) notices.add(encodedValue, 'contentSchema', where.at('contentSchema'));
    if (isLoose) notices.add(encodedText, contentEncoding, where.at('contentEncoding'));
  }
}

function schemasInRequests(operations: readonly Operation[]): Set<Schema> {
  const allOf = operations.flatMap(({ parameters, requestBody }) => [
    ...parameters.map(({ schema }) => schema),
    ...(requestBody?.content ?? []).flatMap(({ schema, itemSchema }) =>
      [schema ?? [], itemSchema ?? []].flat(),
    ),
  ]);
  return new Set(reachableFrom({ allOf }, subschemasOf));
}
