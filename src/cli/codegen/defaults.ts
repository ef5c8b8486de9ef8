import { silentLogger } from '../../core/http/logger.js';
import { createRuntime } from '../../core/http/runtime.js';
import { rounded } from '../../core/json/large-integers.js';
import { partsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { Faults } from '../../core/settings/faults.js';
import { lazy } from '../../core/values.js';
import { createSchemas } from '../../schema/index.js';
import type { ProjectDocument } from './project-document.js';

/** Tells whether a value that is left out gets a default. One that fails its schema is not used. */
export function defaultTest({
  document,
  settings,
}: ProjectDocument): (schemas: readonly Schema[]) => boolean {
  // Its faults are dropped: functions that the document names may be registered only in code.
  const validators = lazy(() =>
    createSchemas(createRuntime(document, new Faults(), silentLogger), settings),
  );
  return (schemas) => {
    const parts = schemas.flatMap(partsOf);
    const has = (extension: string) => parts.some((part) => part.extensions?.has(extension));
    if (has('x-default-from')) return true;
    const value = rounded(parts.find((part) => part.default !== undefined)?.default);
    if (value === undefined) return false;
    return has('x-transform') || schemas.every((schema) => validators().fits(schema, value));
  };
}
