import type { Node } from '../node.js';
import type { ExtensionContext } from './nodes.js';
import type { Schemas } from './schemas.js';

/** What the converters of one document's parts share. */
export interface Conversion extends ExtensionContext {
  readonly schemas: Schemas;
  /** Those of specwire's `x-` fields that OpenAPI 3 has on a parameter's schema. */
  readonly schemaFields: ReadonlySet<string>;
  readonly securityDefinitions: ReadonlyMap<string, Node>;
  /** The root's `consumes` and `produces`. */
  readonly consumes: readonly string[];
  readonly produces: readonly string[];
}
