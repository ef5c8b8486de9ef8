import type { ValidationMode } from '../core/model/validation-mode.js';
import type { Schemas } from '../schema/index.js';
import type { TemporaryFiles } from './body/temporary-files.js';
import type { RequestSettings } from './options.js';
import type { ExpectedTypeCache } from './text/expected-type-cache.js';
import type { Typing } from './text/typed.js';

/** What the operations of one API share. */
export interface Shared {
  readonly settings: RequestSettings;
  readonly schemas: Schemas;
  readonly expectedTypes: ExpectedTypeCache;
  readonly temporaryFiles: TemporaryFiles;
}

/** All that the readers of one operation are built from. */
export interface Setup extends Shared, Typing {
  readonly mode: ValidationMode;
}

export function setupOf(shared: Shared, mode: ValidationMode): Setup {
  return {
    // A spread in their place would make each later field slow to add.
    settings: shared.settings,
    schemas: shared.schemas,
    expectedTypes: shared.expectedTypes,
    temporaryFiles: shared.temporaryFiles,
    mode,
    lastWins: mode.repeated === 'last' || mode.requests === false,
    bigIntegers: mode.bigIntegers === 'bigint',
    fits: (schema, value) => shared.schemas.fits(schema, value),
  };
}
