import type { Runtime } from '../../core/http/runtime.js';
import type { ModeOf } from '../../core/model/validation-mode.js';
import { OPTIONS, type SourceLocation } from '../../core/settings/source-location.js';
import type { ValidationSettings } from '../options.js';

const SCHEMA_EXTENSIONS = ['x-transform', 'x-parse', 'x-default-from', 'x-message'];

/** Stops the boot for each feature that the library would pass over in silence. */
export function refuseUnsupported(
  { document, faults }: Runtime,
  settings: ValidationSettings,
  modeOf: ModeOf,
): void {
  const refuse = (feature: string, where: SourceLocation) =>
    faults.error(
      'invalid_option',
      `${feature} needs the compiled engine: express-openapi-validator does not support it. Remove it, or remove validation.engine.`,
      where,
    );
  if (!/^3\.[01](\.|$)/.test(String(document.bundle().openapi))) {
    refuse('OpenAPI 3.2', document.where.at('openapi'));
  }
  for (const { extensions } of document.allSchemas) {
    for (const name of SCHEMA_EXTENSIONS) {
      const declared = extensions?.get(name);
      if (declared) refuse(name, declared.where);
    }
  }
  if (settings.keywords.length > 0) refuse('the "keywords" option', OPTIONS.at('keywords'));
  for (const operation of document.operations) {
    for (const { extensions } of operation.parameters) {
      for (const name of SCHEMA_EXTENSIONS) {
        const declared = extensions.get(name);
        if (declared) refuse(name, declared.where);
      }
    }
    if (modeOf(operation).bigIntegers === 'reject') continue;
    const where = operation.extensions.get('x-validation')?.where ?? OPTIONS.at('validation');
    refuse('bigIntegers: "bigint"', where);
  }
}
