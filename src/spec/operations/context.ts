import type { ExtensionReader } from '../extensions.js';
import type { ObjectNode } from '../node.js';
import type { Reader } from '../reader.js';
import type { Unenforced } from '../references/unenforced.js';
import type { SchemaGraph } from '../schema/graph.js';

/** What the readers of one document's parts share. */
export interface LoadContext {
  readonly reader: Reader;
  readonly schemas: SchemaGraph;
  readonly extensions: ExtensionReader;
  readonly unenforced: Unenforced;
  /** Whether the user's document is Swagger 2.0, of which this is the conversion. */
  readonly isSwagger: boolean;
}

/** Reads a component once, however many refer to it. One that holds itself gets `undefined` there. */
export function shared<T>(
  read: (node: ObjectNode, context: LoadContext) => T,
): (node: ObjectNode, context: LoadContext) => T | undefined {
  const byContext = new WeakMap<LoadContext, Map<object, T | undefined>>();
  return (node, context) => {
    let records = byContext.get(context);
    if (!records) {
      records = new Map();
      byContext.set(context, records);
    }
    if (!records.has(node.value)) {
      records.set(node.value, undefined);
      records.set(node.value, read(node, context));
    }
    return records.get(node.value);
  };
}
