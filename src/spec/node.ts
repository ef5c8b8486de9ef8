import type { Key, SourceLocation } from '../core/settings/source-location.js';
import { isObject, type JsonObject, own } from '../core/values.js';
import { resolveUrl } from './references/uri.js';

/** A value in one of the document's files, with what it takes to follow a `$ref` from it. */
export class Node<T = unknown> {
  // Not class fields, for the same reason as those of `SourceLocation`.
  declare readonly value: T;
  declare readonly where: SourceLocation;
  declare readonly scope: Scope;

  constructor(value: T, where: SourceLocation, scope: Scope | ((self: Node) => Scope)) {
    this.value = value;
    this.where = where;
    this.scope = typeof scope === 'function' ? scope(this) : scope;
  }

  /** The child, whose value is `undefined` if there is none. */
  at(key: Key): Node {
    const value = isContainer(this.value) ? own(this.value, key as string) : undefined;
    return this.scope.enter(value, this.where.at(key));
  }

  /** The child, unless there is none. */
  get(key: string): Node | undefined {
    return isContainer(this.value) && this.value[key] !== undefined ? this.at(key) : undefined;
  }

  /** The children of an object as it is written, with no reference followed. */
  fields(): Map<string, Node> {
    const { value } = this;
    const fields = new Map<string, Node>();
    if (!isObject(value)) return fields;
    for (const key of Object.keys(value))
      if (value[key] !== undefined) fields.set(key, this.at(key));
    return fields;
  }
}

export type ObjectNode = Node<JsonObject>;

/** A file, or a schema with an `$id`: what `#` stands for, and what relative references start from. */
export class Scope {
  /** The scope of the whole file. */
  readonly file: Scope;
  /** The targets of the references that have been followed from here. */
  readonly targets = new Map<string, Node>();
  readonly #inner = new Map<object, Node>();

  constructor(
    readonly root: Node,
    /** The base URI: an `$id`, a `$self` or the location. */
    readonly base: string,
    /** The URL that the file was read from. */
    readonly location: string,
    /** OpenAPI 3.0 gives `$id` no meaning. */
    readonly readsIds: boolean,
    file?: Scope,
  ) {
    this.file = file ?? this;
  }

  static ofFile(value: unknown, where: SourceLocation, location: string, readsIds: boolean): Scope {
    const id = readsIds && isObject(value) ? (value.$self ?? value.$id) : undefined;
    const base = resolveId(id, location) ?? location;
    return new Node(value, where, (root) => new Scope(root, base, location, readsIds)).scope;
  }

  enter(value: unknown, where: SourceLocation): Node {
    const base = this.readsIds && isObject(value) ? resolveId(value.$id, this.base) : undefined;
    if (base === undefined) return new Node(value, where, this);
    const { file, location } = this;
    const node =
      this.#inner.get(value as object) ??
      new Node(value, where, (root) => new Scope(root, base, location, true, file));
    this.#inner.set(value as object, node);
    return node;
  }
}

/** The text of a Reference Object. A property that happens to be named `$ref` holds no text. */
export function referenceIn(value: unknown): string | undefined {
  return isObject(value) && typeof value.$ref === 'string' ? value.$ref : undefined;
}

export function isContainer(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null;
}

function resolveId(id: unknown, base: string): string | undefined {
  // Older drafts wrote anchors as `$id: '#name'`, which starts no new scope.
  return typeof id === 'string' && /^[^#]/.test(id) ? resolveUrl(id, base) : undefined;
}
