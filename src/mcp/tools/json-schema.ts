import { subschemasOf, unmappedSubschemasOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { typesOf } from '../../core/model/schema/types.js';
import type { JsonObject } from '../../core/values.js';
import { jsonSchemaOf } from './applicators.js';
import { type HiddenNames, mentionedNames, readOnlyNames, writeOnlyNames } from './hidden.js';
import { typeKeywordOf } from './keywords.js';

/** Where every resource leads to every other, each tool would carry the whole document. */
const MAX_OUTPUT_SCHEMAS = 300;
const MAX_INLINE_DEPTH = 24;
const NONE: ReadonlySet<string> = new Set();

/** JSON Schema 2020-12 with no outside reference, and without what is `readOnly`. */
export function inputSchemaOf(root: Schema, isFile: (schema: Schema) => boolean): JsonObject {
  return new SchemaWriter(root, true, isFile).whole();
}

/**
 * The same without what is `writeOnly`. It never refuses a reply that the document allows, so it
 * has no keyword that a missing property or a shortened subschema could turn against one.
 */
export function outputSchemaOf(root: Schema): JsonObject {
  return new SchemaWriter(root, false, () => false).whole();
}

/** Decides for each subschema whether it is written in line, in `$defs`, or cut short to its type. */
class SchemaWriter {
  /** How often each schema is used. One that is not here is too far from the root to be written. */
  readonly #uses = new Map<Schema, number>();
  readonly #names = new Map<Schema, string>();
  readonly #open = new Set<Schema>();
  readonly #hiddenIn: HiddenNames;

  constructor(
    private readonly root: Schema,
    private readonly isInput: boolean,
    private readonly isFile: (schema: Schema) => boolean,
  ) {
    this.#hiddenIn = isInput ? readOnlyNames : writeOnlyNames;
    const uses = this.#uses.set(root, 1);
    for (const schema of uses.keys()) {
      for (const inner of unmappedSubschemasOf(schema)) {
        const hasRoom = isInput || schema === root || uses.size < MAX_OUTPUT_SCHEMAS;
        if (hasRoom || uses.has(inner)) uses.set(inner, (uses.get(inner) ?? 0) + 1);
      }
    }
  }

  whole(): JsonObject {
    const json = this.#inline(this.root);
    const definitions: [string, JsonObject][] = [];
    // Writing one definition may add others to the map.
    for (const [schema, name] of this.#names) definitions.push([name, this.#inline(schema)]);
    return definitions.length > 0 ? { ...json, $defs: Object.fromEntries(definitions) } : json;
  }

  #write(schema: Schema): JsonObject | false {
    if (schema.never) return false;
    const uses = this.#uses.get(schema);
    if (uses === undefined) return typeKeywordOf(typesOf(schema));
    const isShared =
      uses > 1 && (subschemasOf(schema).length > 0 || (schema.enum?.length ?? 0) > 8);
    if (!isShared && this.#open.size < MAX_INLINE_DEPTH) return this.#inline(schema);
    if (!this.#names.has(schema)) {
      const stem = schema.name?.replace(/[^\w.-]/g, '_') || 'Schema';
      const taken = new Set(this.#names.values());
      let name = stem;
      for (let count = 2; taken.has(name); count++) name = `${stem}${count}`;
      this.#names.set(schema, name);
    }
    return { $ref: `#/$defs/${this.#names.get(schema)}` };
  }

  /** A part or a branch. It gets a copy of its own if it names what another part has hidden. */
  #writeBeside(schema: Schema, hidden: ReadonlySet<string>): JsonObject | false {
    if (hidden.size === 0 || this.#open.has(schema) || !this.#uses.has(schema))
      return this.#write(schema);
    const own = this.#hiddenIn(schema);
    const isAffected = mentionedNames(schema).some(
      (name) => hidden.has(name) && !own.includes(name),
    );
    return isAffected ? this.#inline(schema, hidden) : this.#write(schema);
  }

  #inline(schema: Schema, hiddenOutside = NONE): JsonObject {
    if (schema.never) return { not: {} };
    if (schema.type?.includes('array') !== true && !schema.allOf && this.isFile(schema)) {
      const { description } = schema;
      return { type: 'string', contentEncoding: 'base64', ...(description && { description }) };
    }
    this.#open.add(schema);
    const hidden = new Set([...hiddenOutside, ...this.#hiddenIn(schema)]);
    const json = jsonSchemaOf(schema, {
      isInput: this.isInput,
      hidden,
      hasHidden: (one) => this.#hiddenIn(one).length > 0,
      write: (one) => this.#write(one),
      writeBeside: (one) => this.#writeBeside(one, hidden),
    });
    this.#open.delete(schema);
    return json;
  }
}
