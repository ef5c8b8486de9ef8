import type { Declared } from '../../core/model/extension.js';
import type { Schema } from '../../core/model/schema/index.js';
import { nearest, quote } from '../../core/settings/suggest.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { type ExtensionReader, isExtension } from '../extensions.js';
import { type Node, type ObjectNode, referenceIn } from '../node.js';
import type { Reader } from '../reader.js';
import { allowNull, modernize } from './dialect.js';
import { Discriminators } from './discriminators.js';
import { DynamicScope } from './dynamic-scope.js';
import { isLostBesideRef, KEYWORDS, type KeywordContext } from './keywords.js';

/** Keys that say nothing about a value, so a `$ref` beside them is no more than its target. */
const INERT = new Set(
  '$ref $id $schema $anchor $dynamicAnchor $comment $vocabulary $defs definitions externalDocs'.split(
    ' ',
  ),
);

/** Keys that are read apart from the table of keywords. */
const SPECIAL = new Set(
  '$dynamicRef nullable discriminator example examples additionalItems dependencies'.split(' '),
);

const RENAMED = new Map([
  ['then', 'ifTrue'],
  ['else', 'ifFalse'],
]);

/** Builds the graph of schemas. It works from a queue, so no chain of references is too long. */
export class SchemaGraph {
  readonly anything: Schema = {};
  readonly anyText: Schema = { type: ['string'] };
  readonly all: Schema[] = [this.anything, this.anyText];
  readonly components = new Map<string, Schema>();
  readonly #reader: Reader;
  readonly #outermost: DynamicScope;
  readonly #discriminators = new Discriminators(this.components);
  readonly #unfilled: [Schema, ObjectNode, DynamicScope][] = [];
  readonly #nullable: Schema[] = [];
  readonly #meant = new Map<string, string | undefined>();

  constructor(
    reader: Reader,
    private readonly extensions: ExtensionReader,
    private readonly isVersion30: boolean,
    /** The document's graph, when this one is of a schema from outside it. */
    private readonly host?: SchemaGraph,
  ) {
    this.#reader = reader.withCode('invalid_schema');
    this.#outermost = new DynamicScope(this.#reader);
  }

  readComponents(node: Node | undefined): void {
    const entries = this.#reader.entries(node);
    for (const [name, entry] of entries) this.components.set(name, this.read(entry));
    // A schema is named after where it stands, and only then after an alias of it.
    const isAlias = ([, entry]: [string, Node]) => Number(referenceIn(entry.value)?.[0] === '#');
    for (const [name] of entries.sort((a, b) => isAlias(a) - isAlias(b))) {
      const schema = this.components.get(name);
      if (schema?.where) schema.name ??= name;
    }
  }

  /** The schema is empty until `complete` has run. */
  read(written: Node, outer = this.#outermost): Schema {
    const node = this.#reader.references.follow(written, 'error', this.#hasSiblings);
    if (!node) return this.anything;
    const { value, where } = node;
    if (typeof value === 'boolean') return this.#add(value ? { where } : { where, never: true });
    if (!isObject(value)) return this.#reader.refuse(node, 'a schema') ?? this.anything;

    const scope = outer.enter(written.scope).enter(node.scope);
    let schema = scope.schemas.get(value) ?? this.host?.find(value);
    if (!schema) {
      schema = this.#add({ where });
      scope.schemas.set(value, schema);
      this.#unfilled.push([schema, node as ObjectNode, scope]);
    }
    return schema;
  }

  find(value: object): Schema | undefined {
    return this.#outermost.schemas.get(value);
  }

  /** Gives the objects that were read as schemas. */
  complete(): Set<unknown> {
    for (const [schema, node, scope] of this.#unfilled) this.#fill(schema, node, scope);
    this.#discriminators.complete(this.all);
    for (const schema of this.#nullable) this.all.push(...allowNull(schema));
    return new Set(this.#unfilled.splice(0).map(([, node]) => node.value));
  }

  #add(schema: Schema): Schema {
    this.all.push(schema);
    return schema;
  }

  /** Whether a `$ref` has siblings that count. In OpenAPI 3.0 none do. */
  readonly #hasSiblings = (node: Node): boolean => {
    const siblings = Object.keys(node.value as JsonObject).filter((key) => !INERT.has(key));
    if (!this.isVersion30) return siblings.length > 0 || node.scope.root === node;
    for (const key of siblings) {
      if (!isLostBesideRef(key) && !this.extensions.isOurs(key)) continue;
      const message = `OpenAPI 3.0 ignores ${key} beside $ref. Move the $ref into an allOf.`;
      this.#reader.flaw(message, node.at(key));
    }
    return false;
  };

  #fill(schema: Schema, node: ObjectNode, scope: DynamicScope): void {
    const reader = this.#reader;
    const context: KeywordContext = { reader, child: (child) => this.read(child, scope) };
    const { value } = node;
    let extensions: Map<string, Declared> | undefined;
    for (const key of Object.keys(value)) {
      if (value[key] === undefined) continue;
      const readKeyword = KEYWORDS.get(key);
      if (readKeyword) {
        const result = readKeyword(node, key, context);
        if (result !== undefined) (schema as JsonObject)[RENAMED.get(key) ?? key] = result;
      } else if (!INERT.has(key) && !SPECIAL.has(key)) {
        extensions ??= new Map();
        for (const field of this.#otherKey(key, node)) extensions.set(...field);
      }
    }
    if (extensions) schema.extensions = extensions;
    modernize(schema, node, context);
    if (value.nullable !== undefined) this.#readNullable(schema, node);
    if (value.discriminator !== undefined) {
      const discriminator = this.#discriminators.read(schema, node, context);
      if (discriminator) schema.discriminator = discriminator;
    }
    if (value.$dynamicRef !== undefined) this.#extend(schema, node.at('$dynamicRef'), scope, true);
    if (value.$ref !== undefined) this.#extend(schema, node.at('$ref'), scope, false);
  }

  #extend(schema: Schema, reference: Node, scope: DynamicScope, isDynamic: boolean): void {
    if (typeof reference.value !== 'string') {
      // After an unquoted `#`, YAML sees a comment.
      this.#reader.error(
        'a reference must be text, and in quotes if it starts with "#".',
        reference,
      );
      return;
    }
    const target = this.#reader.references.resolve(reference);
    if (!target) return;
    const base = this.read(isDynamic ? scope.override(reference.value, target) : target, scope);
    schema.allOf = [base, ...(schema.allOf ?? [])];
  }

  #readNullable(schema: Schema, node: ObjectNode): void {
    const reader = this.#reader;
    if (!reader.flag(node, 'nullable')) return;
    if (!this.isVersion30) {
      const message = 'nullable has no effect after OpenAPI 3.0. Add "null" to the type.';
      reader.flaw(message, node.at('nullable'));
      return;
    }
    if (schema.enum && !schema.enum.includes(null)) {
      reader.flaw('nullable has no effect unless the enum lists null.', node.at('nullable'));
    }
    this.#nullable.push(schema);
  }

  #otherKey(key: string, holder: ObjectNode): [string, Declared][] {
    const node = holder.at(key);
    if (isExtension(key)) return this.extensions.field(key, node, 'schema');
    if (!this.#meant.has(key)) {
      this.#meant.set(key, nearest(key, [...KEYWORDS.keys(), 'nullable', '$ref'], 1));
    }
    const meant = key.length > 2 && this.#meant.get(key);
    // Only a warning, because it may yet be a keyword that the user registers.
    if (meant) {
      const message = `a schema has no keyword ${quote(key)}. Did you mean ${quote(meant)}?`;
      this.#reader.flaw(message, node);
    }
    return [[key, { value: node.value, where: node.where }]];
  }
}
