import type { Runtime } from '../../core/http/runtime.js';
import type { ModeOf } from '../../core/model/validation-mode.js';
import { OPTIONS, type SourceLocation } from '../../core/settings/source-location.js';
import { schemaExtensions } from '../../schema/extensions/index.js';
import type { ValidationSettings } from '../options.js';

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
  const parameters = document.operations.flatMap((operation) => operation.parameters);
  for (const { extensions } of [...document.allSchemas, ...parameters]) {
    for (const { name } of schemaExtensions) {
      const declared = extensions?.get(name);
      if (declared) refuse(name, declared.where);
    }
  }
  if (settings.keywords.length > 0) refuse('the "keywords" option', OPTIONS.at('keywords'));
  for (const operation of document.operations) {
    if (modeOf(operation).bigIntegers === 'reject') continue;
    const where = operation.extensions.get('x-validation')?.where ?? OPTIONS.at('validation');
    refuse('bigIntegers: "bigint"', where);
  }
}
