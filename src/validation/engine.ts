import type { Operation } from '../core/model/operation.js';
import type { ModeOf } from '../core/model/validation-mode.js';
import type { ReplyEngine } from '../reply/engine.js';
import type { Schemas } from '../schema/index.js';

/**
 * Validates values against the document. Routing, parsing, limits, statuses and media types are the
 * same under every engine, and so is the form of an error.
 */
export interface Engine extends ReplyEngine {
  /** Checks the parsed inputs of a request. */
  readonly requests: Schemas;
  /** Compiles whatever `requests` puts off until a request comes. */
  compile?(operation: Operation): void;
}

export function compiledEngine(schemas: Schemas, modeOf: ModeOf): Engine {
  return {
    modeOf,
    requests: schemas,
    forReply: ({ schema, concealment }) => schemas.forReply(schema, concealment),
  };
}
