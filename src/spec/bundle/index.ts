import { isObject, type JsonObject, setOwn } from '../../core/values.js';
import { MAX_NESTING } from '../../files/limits.js';
import { isContainer, type Node } from '../node.js';
import type { References } from '../references/index.js';
import { type Kind, kindOfChild } from '../references/structure.js';
import { referenceTo } from '../references/uri.js';
import type { Resolution, Resolved } from '../resolution/index.js';
import { Children } from '../schema/children.js';
import { SchemaComponents } from './components.js';
import { repointDiscriminator, type Targets } from './discriminator.js';
import { sharedIfSame, writableAt } from './sharing.js';

/** Every reference in a bundle is a pointer from its root, which these would undo. */
const IDENTIFIERS = new Set(['$id', '$anchor', '$dynamicAnchor', '$self']);

/** A dereferenced object holds the same schemas so often that writing each out would never end. */
const MAX_REPEATED_SCHEMAS = 10_000;

export interface BundleInput {
  readonly root: Node;
  readonly references: References;
  /** The names of specwire's own `x-` fields. */
  readonly ownFields: ReadonlySet<string>;
  /** What the readers took each part to mean. Any other part is bundled as it is written. */
  readonly resolution?: Resolution;
  /** To be added to `components.securitySchemes`. */
  readonly securitySchemes?: ReadonlyMap<string, Node>;
}

/**
 * Makes one JSON value of a document. Schemas from other files become components, since they may
 * be recursive; whatever else comes from there is written in place. A part that needs no change is
 * shared with the document, so a large one is not held twice.
 */
export function bundle(input: BundleInput): JsonObject {
  return new Bundler(input).run();
}

class Bundler {
  readonly #components: SchemaComponents;
  readonly #targets: Targets;
  readonly #ancestors = new Set<unknown>();
  readonly #copiedSchemas = new Set<unknown>();
  #repeats = 0;

  constructor(private readonly input: BundleInput) {
    const { root, references } = input;
    const schemas = this.#meaningOf(this.#meaningOf(root.at('components'))?.at('schemas'));
    this.#components = new SchemaComponents(root, schemas, references);
    this.#targets = {
      components: this.#components,
      // The fingerprint, which has no resolution, is of what is written.
      children: input.resolution && new Children(references),
      meaningOf: (node) => this.#meaningOf(node),
      pointerFor: (reference) => this.#pointerFor(reference),
    };
  }

  run(): JsonObject {
    const document = { ...(this.#copy(this.input.root, 'object') as JsonObject) };
    const add = (section: string, entries: Iterable<[string, Node]>, kind: Kind) => {
      let holder: JsonObject | undefined;
      for (const [name, node] of entries) {
        holder ??= writableAt(writableAt(document, 'components'), section);
        setOwn(holder, name, this.#copy(node, kind));
      }
    };
    add('securitySchemes', this.input.securitySchemes ?? [], 'object');
    add('schemas', this.#components.moved, 'schema');
    return document;
  }

  #copyOrRefer(node: Node, kind: Kind): unknown {
    const { value } = node;
    const isCircular = this.#ancestors.has(value);
    if (kind !== 'schema' || !isObject(value)) return isCircular ? {} : this.#copy(node, kind);
    const isTooMuch = this.#copiedSchemas.has(value) && ++this.#repeats > MAX_REPEATED_SCHEMAS;
    this.#copiedSchemas.add(value);
    const mustRefer = isCircular || isTooMuch || this.#ancestors.size > MAX_NESTING;
    return mustRefer && !this.#components.isEntry(node)
      ? { $ref: this.#components.pointerFor(node) }
      : this.#copy(node, kind);
  }

  #copy(node: Node, kind: Kind): unknown {
    const { value } = node;
    if (!isContainer(value)) return value;
    if (typeof value.toJSON === 'function') return value.toJSON();
    this.#ancestors.add(value);
    const result = kind === 'schema' ? undefined : this.input.resolution?.resultFor(node);
    let copy: unknown;
    if (result) copy = this.#copyResolved(node, result, kind);
    else if (Array.isArray(value)) copy = this.#copyList(node, value, kind);
    else copy = this.#copyObject(node, value, kind);
    this.#ancestors.delete(value);
    return sharedIfSame(copy, value);
  }

  /** Only a Reference Object that leads to a component stays a reference. */
  #copyResolved(written: Node, { node, siblings }: Resolved, kind: Kind): unknown {
    const target = siblings && this.#resolve(written.get('$ref'));
    if (!target || !this.#components.isComponent(target)) return this.#copyOrRefer(node, kind);
    const copy: JsonObject = { $ref: referenceTo(target.where.path) };
    for (const [key, field] of siblings) copy[key] = this.#copyOrRefer(field, 'data');
    return copy;
  }

  #copyList(node: Node, list: unknown[], kind: Kind): unknown[] {
    return list.map((item, index) =>
      this.#copyOrRefer(node.at(index), kindOfChild(kind, '', item)),
    );
  }

  #copyObject(node: Node, value: JsonObject, kind: Kind): unknown {
    const copy: JsonObject = {};
    const hasFields = kind === 'object' || kind === 'schema';
    for (const [key, child] of Object.entries(value)) {
      if (child === undefined || typeof child === 'function') continue;
      if (IDENTIFIERS.has(key) && (kind === 'schema' || node === this.input.root)) continue;
      const isOurs = hasFields && this.input.ownFields.has(key);
      const childKind = isOurs ? 'leaf' : kindOfChild(kind, key, child);
      setOwn(copy, key, isContainer(child) ? this.#copyOrRefer(node.at(key), childKind) : child);
    }
    if (kind === 'data') return copy;
    return kind === 'schema' ? this.#repoint(node, copy) : this.#inline(node, copy, kind);
  }

  /** A reference that no reader has followed, as in a webhook or an unused component. */
  #inline(node: Node, copy: JsonObject, kind: Kind): unknown {
    const target = this.#resolve(node.get('$ref'));
    if (!target) return copy;
    const { path } = target.where;
    if (path.length === 3 && this.#components.staysPut(target)) {
      return { ...copy, $ref: referenceTo(path) };
    }
    const { $ref: _, ...siblings } = copy;
    const inlined = this.#copyOrRefer(target, kind);
    return isObject(inlined) ? { ...inlined, ...siblings } : inlined;
  }

  #repoint(node: Node, copy: JsonObject): JsonObject {
    const $ref = this.#pointerFor(node.get('$ref') ?? node.get('$dynamicRef'));
    if ($ref && !copy.$ref) delete copy.$dynamicRef;
    if ($ref) copy.$ref = $ref;
    if (isObject(copy.discriminator)) repointDiscriminator(node, copy, this.#targets);
    return copy;
  }

  #meaningOf(node: Node | undefined): Node | undefined {
    const { resolution, references } = this.input;
    return node && (resolution?.resultFor(node)?.node ?? references.follow(node, 'quiet'));
  }

  #pointerFor(reference: Node | undefined): string | undefined {
    const target = this.#resolve(reference);
    if (!target) return undefined;
    const { path } = target.where;
    return path[1] === 'schemas' && this.#components.staysPut(target)
      ? referenceTo(path)
      : this.#components.pointerFor(target, String(reference?.value));
  }

  #resolve(reference: Node | undefined): Node | undefined {
    if (typeof reference?.value !== 'string') return undefined;
    return this.input.references.resolve(reference, 'quiet');
  }
}
