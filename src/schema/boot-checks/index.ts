import type { Schema } from '../../core/model/schema/index.js';
import type { Faults } from '../../core/settings/faults.js';
import { OPTIONS } from '../../core/settings/source-location.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { messageOf } from '../../core/values.js';
import type { Compiler } from '../ajv/compiler.js';
import { ownKeywordsOf } from '../ajv/own-keywords.js';
import type { Annotations } from '../extensions/annotations.js';
import type { SchemaSettings } from '../options.js';

/** Gives false if Ajv cannot be made with these keywords. */
export function checkKeywords(
  { keywords }: SchemaSettings,
  compiler: Compiler,
  faults: Faults,
): boolean {
  const refuse = (message: string) =>
    faults.error('invalid_option', message, OPTIONS.at('keywords'));
  for (const definition of keywords) {
    const subject = `keyword ${quote(String(definition.keyword))}`;
    if ('async' in definition && definition.async)
      refuse(`${subject} is async. Use a rule instead.`);
    if ('modifying' in definition && definition.modifying) {
      refuse(`${subject} modifies the value. Use x-transform instead.`);
    }
  }
  try {
    if (keywords.length > 0) compiler.ajvFor('boolean');
    return true;
  } catch (error) {
    refuse(`keywords cannot be added: ${messageOf(error)}.`);
    return false;
  }
}

/** Finds at boot what would otherwise show only when a validator is first compiled. */
export function checkSchemas(
  schemas: Iterable<Schema>,
  compiler: Compiler,
  annotations: Annotations,
  faults: Faults,
): void {
  const unknownFormats = new Set<string>();
  for (const schema of schemas) {
    const { format, extensions, where = OPTIONS } = schema;
    if (format !== undefined && !compiler.formats.has(format) && !unknownFormats.has(format)) {
      unknownFormats.add(format);
      const advice = didYouMean(format, compiler.formats.keys(), 'Add it to the "formats" option.');
      const message = `format ${quote(format)} is unknown, so it is not checked.${advice}`;
      faults.warn('document_flaw', message, where.at('format'));
    }
    if (!extensions) continue;
    annotations.read(schema, faults);
    if (![...compiler.userKeywords].some((keyword) => extensions.has(keyword))) continue;
    try {
      compiler.compile(ownKeywordsOf(schema, compiler), 'boolean');
    } catch (error) {
      faults.error('invalid_schema', `a keyword cannot be compiled: ${messageOf(error)}.`, where);
    }
  }
}
