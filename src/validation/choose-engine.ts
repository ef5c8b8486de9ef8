import type { Runtime } from '../core/http/runtime.js';
import { OPTIONS } from '../core/settings/source-location.js';
import type { Schemas } from '../schema/index.js';
import { compiledEngine, type Engine } from './engine.js';
import { createModes, withUnknownQuery } from './mode.js';
import type { ValidationSettings } from './options.js';

/** The engine that `validation.engine` names. The library is loaded only when it is chosen. */
export async function chooseEngine(
  runtime: Runtime,
  settings: ValidationSettings,
  schemas: Schemas,
): Promise<Engine> {
  const { engine, options, ...mode } = settings.validation;
  if (engine === 'express-openapi-validator') {
    const { libraryEngine } = await import('./express-openapi-validator/index.js');
    const chosen = libraryEngine(runtime, settings, schemas, mode);
    // Without it the boot is bound to stop, and goes on only to find the other faults.
    if (chosen) return chosen;
  } else if (options) {
    runtime.faults.error(
      'invalid_option',
      'validation.options are for express-openapi-validator. Set validation.engine to "express-openapi-validator", or remove them.',
      OPTIONS.at('validation').at('options'),
    );
  }
  return compiledEngine(
    schemas,
    createModes(runtime.faults, (operation) => withUnknownQuery(mode, operation)),
  );
}
