import { isObject } from '../../core/values.js';
import { MAX_NESTING } from '../../files/limits.js';
import { isExtension } from '../extensions.js';
import { type Node, type ObjectNode, referenceIn } from '../node.js';
import type { Reader } from '../reader.js';
import { kindOfChild } from '../references/structure.js';
import { listOf, objectOf } from '../resolution/composed.js';
import { isLostBesideRef } from '../schema/keywords.js';
import type { Definitions } from './definitions.js';
import {
  assemble,
  type ExtensionContext,
  extensionOf,
  type FieldNodes,
  implied,
  mapOf,
} from './nodes.js';
import { respellNullable, respellType } from './types.js';

/** Turns Swagger's schemas into those of OpenAPI 3.0, which refer to nothing but components. */
export class Schemas {
  readonly #converted = new Map<unknown, Node>();
  readonly #ancestors = new Set<unknown>();

  constructor(
    private readonly definitions: Definitions,
    private readonly context: ExtensionContext,
  ) {}

  /** `components.schemas`. Call it last, since any other schema may add one. */
  components(home: Node): Node | undefined {
    const components: FieldNodes = new Map();
    for (const [name, node] of this.definitions.entries) {
      components.set(name, this.#convert(node, this.context.reader));
    }
    return mapOf(components, home);
  }

  convert(node: Node, reader: Reader): Node {
    // An object that was dereferenced in code holds its definitions, and may hold itself.
    const isCircular = this.#ancestors.has(node.value) || this.#ancestors.size > MAX_NESTING;
    return isObject(node.value) && (isCircular || this.definitions.has(node))
      ? implied({ $ref: this.definitions.pointerFor(node) }, node)
      : this.#convert(node, reader);
  }

  #convert(node: Node, reader: Reader): Node {
    if (!isObject(node.value)) return node;
    let converted = this.#converted.get(node.value);
    if (converted) return converted;
    this.#ancestors.add(node.value);
    const fields =
      referenceIn(node.value) === undefined
        ? this.#keywordsOf(node, reader)
        : this.#referenceOf(node, reader);
    this.#ancestors.delete(node.value);
    respellType(fields);
    if (fields.has('x-nullable')) respellNullable(fields, node as ObjectNode, reader);
    converted = isUnchanged(fields, node) ? node : objectOf(fields, node);
    this.#converted.set(node.value, converted);
    return converted;
  }

  #keywordsOf(schema: Node, reader: Reader): FieldNodes {
    const fields: FieldNodes = new Map();
    for (const [key, field] of schema.fields()) {
      const converted =
        key === 'discriminator'
          ? this.#discriminatorOf(schema, reader)
          : this.#keywordOf(key, field, reader);
      if (converted) fields.set(key, converted);
    }
    return fields;
  }

  #keywordOf(key: string, field: Node, reader: Reader): Node | undefined {
    if (isExtension(key)) return extensionOf(key, field, { ...this.context, reader });
    if (key === 'enum' || key === 'required') return reader.resolve(field, 'collection');
    const kind = kindOfChild('schema', key, field.value);
    if (kind !== 'schemaMap') return kind === 'schema' ? this.convert(field, reader) : field;
    const holder = reader.resolve(field, 'collection');
    if (Array.isArray(holder?.value)) {
      return listOf(
        (reader.list(holder) ?? []).map((item) => this.convert(item, reader)),
        holder,
      );
    }
    if (!isObject(holder?.value)) return holder;
    const members = holder.fields();
    for (const [name, member] of members) members.set(name, this.convert(member, reader));
    return isUnchanged(members, holder) ? holder : objectOf(members, holder);
  }

  #referenceOf(schema: Node, reader: Reader): FieldNodes {
    const target = this.definitions.targetOf(schema, reader);
    if (!target) return new Map();
    const written = schema.at('$ref');
    const pointer = this.definitions.pointerFor(target, String(written.value));
    const fields: FieldNodes = new Map([['$ref', implied(pointer, written)]]);
    for (const [key, field] of schema.fields()) {
      if (isLostBesideRef(key) || this.context.ownFields.has(key)) {
        reader.flaw(`Swagger 2.0 ignores ${key} beside $ref. Move the $ref into an allOf.`, field);
      } else if (key !== '$ref' && key !== 'type') fields.set(key, field);
    }
    return fields;
  }

  #discriminatorOf(schema: Node, reader: Reader): Node | undefined {
    const written = schema.at('discriminator');
    // Some tools write OpenAPI 3's form.
    const object = isObject(written.value) ? reader.object(written) : undefined;
    const mapping: FieldNodes = new Map();
    for (const [tag, pointer] of this.definitions.mappingOf(schema)) {
      mapping.set(tag, implied(pointer, written));
    }
    for (const [tag, entry] of reader.entries(object?.get('mapping'))) {
      const target = this.definitions.targetOf(assemble(entry, { $ref: entry }), reader);
      const pointer = target && this.definitions.pointerFor(target, String(entry.value));
      if (pointer) mapping.set(tag, implied(pointer, entry));
    }
    const propertyName = object ? object.get('propertyName') : written;
    return assemble(written, { propertyName, mapping: mapOf(mapping, written) });
  }
}

function isUnchanged(fields: FieldNodes, { value }: Node): boolean {
  const entries = Object.entries(value as object);
  return (
    entries.length === fields.size && entries.every(([key, one]) => fields.get(key)?.value === one)
  );
}
