import type { Key } from '../../core/settings/source-location.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { isContainer, referenceIn } from '../node.js';
import { MAX_CHAIN } from '../references/index.js';
import { type Kind, kindOfChild } from '../references/structure.js';
import { FilePointer, type OverlaidFile } from './file-pointer.js';
import type { Origin } from './origin.js';
import type { OverlaidDocument } from './overlaid-document.js';
import { type Base, formOf, rebase } from './rebase.js';

/** The references whose targets an overlay sees in their place. */
export type Following = 'none' | 'other files' | 'all but schemas';

/** How many levels below each field of the root its components stand, Swagger 2.0's included. */
const COMPONENT_LEVELS = new Map<Key, number>([
  ['components', 2],
  ['definitions', 1],
  ['parameters', 1],
  ['responses', 1],
  ['securityDefinitions', 1],
]);

/**
 * A value of the document as if that were one file. What another file holds stands in place of the
 * `$ref` to it, and a change there stays with that one `$ref`. But a component stands under
 * `components` only, and a change to it or to a schema is for all that refer to it.
 */
export class OverlayNode {
  /** The value as written, then the target of each `$ref` that is followed from it. */
  readonly layers: FilePointer[];
  /** The ids of those targets. */
  readonly followed: string[] = [];
  /** How many levels further down the components stand: 0 for a component, less outside them. */
  readonly #levels: number;

  private constructor(
    private readonly document: OverlaidDocument,
    written: FilePointer,
    readonly kind: Kind,
    private readonly following: Following,
    readonly parent?: OverlayNode,
    readonly key: Key = '',
  ) {
    if (!parent) this.#levels = 0;
    else this.#levels = parent.parent ? parent.#levels - 1 : (COMPONENT_LEVELS.get(key) ?? -1);
    this.layers = [written];
    for (let next = this.#follow(written); next; next = this.#follow(next)) this.layers.push(next);
  }

  static root(
    document: OverlaidDocument,
    following: Following,
    file: OverlaidFile = document.root,
  ): OverlayNode {
    return new OverlayNode(document, new FilePointer(file), 'object', following);
  }

  /** The value at the end of the references, without the fields beside them. */
  get value(): unknown {
    return this.#innermost.value;
  }

  /** Its members as written, in a list or an object that is the caller's own. */
  members(): JsonObject {
    const { value } = this;
    if (Array.isArray(value)) return [...value] as never;
    let fields = { ...(value as JsonObject) };
    for (let index = this.layers.length - 2; index >= 0; index--) {
      fields = { ...fields, ...(this.layers[index]?.value as JsonObject) };
    }
    for (const key of Object.keys(fields)) if (fields[key] === undefined) delete fields[key];
    return fields;
  }

  at(key: Key): OverlayNode {
    const written = this.holderOf(key).at(key);
    const isSchemas = !this.parent && key === 'definitions';
    const kind = isSchemas ? 'schemaMap' : kindOfChild(this.kind, String(key), written.value);
    return new OverlayNode(this.document, written, kind, this.following, this, key);
  }

  children(): OverlayNode[] {
    if (formOf(this.value) === 'a single value') return [];
    const isList = Array.isArray(this.value);
    return Object.keys(this.members()).map((key) => this.at(isList ? Number(key) : key));
  }

  /** The same node, with its own `$ref` not followed. */
  asWritten(): OverlayNode {
    const node = this.parent?.at(this.key) ?? this;
    node.layers.length = 1;
    return node;
  }

  /** The layer that has the member, or that a new one goes into. */
  holderOf(key: Key): FilePointer {
    if (this.layers.length === 1 || Array.isArray(this.value)) return this.#innermost;
    return this.layers.find((layer) => layer.at(key).value !== undefined) ?? this.#innermost;
  }

  /** `from` is what the references in the value start from. */
  set(key: Key, value: unknown, origin: Origin, from: Base): void {
    const holder = this.holderOf(key);
    const member = rebase({ [key]: value }, this.kind, from, holder.file, this.key) as JsonObject;
    setOwn(holder.writable(), String(key), member[key]);
    holder.origin.set(key, origin);
    this.#noteChange();
  }

  /** A member goes from every layer, or the one that it overrode would take its place. */
  static removeAll(nodes: readonly OverlayNode[]): void {
    const pointers = nodes.flatMap(({ parent, key }) => {
      if (!parent) return [];
      parent.#noteChange();
      const holders = key === '$ref' ? [parent.holderOf(key)] : parent.layers;
      return holders.map((layer) => layer.at(key)).filter(({ value }) => value !== undefined);
    });
    FilePointer.removeAll(pointers);
  }

  get #innermost(): FilePointer {
    return this.layers.at(-1) as FilePointer;
  }

  #noteChange(): void {
    if (this.#levels >= 0) this.document.components = undefined;
  }

  #follow(reference: FilePointer): FilePointer | undefined {
    const { document, following, kind } = this;
    if (following === 'none' || kind === 'data' || this.layers.length > MAX_CHAIN) return undefined;
    const uri = referenceIn(reference.value);
    const isLocal = uri?.startsWith('#') && reference.file === document.root;
    if (uri === undefined || (isLocal && following === 'other files')) return undefined;
    const target = document.targetOf(reference);
    if (!target || this.followed.includes(target.id)) return undefined;
    const isSchema = kind === 'schema' || kind === 'schemaMap';
    if (this.#levels >= 0) {
      if (target.file === document.root || target.file === reference.file) return undefined;
    } else if (following === 'other files') {
      if (target.file === document.root || target.isWithin(this.#components())) return undefined;
    } else if (isSchema) return undefined;
    this.followed.push(target.id);
    const isShared = isSchema || this.#levels >= 0 || document.changedInPlace.has(target.file);
    return isShared ? target : document.copyFor(reference, target, kind);
  }

  #components(): ReadonlySet<string> {
    const idsIn = (node: OverlayNode): string[] => [
      ...node.followed,
      ...(node.#levels > 0 && isContainer(node.value) ? node.children().flatMap(idsIn) : []),
    ];
    if (!this.document.components) {
      const root = OverlayNode.root(this.document, 'other files');
      const holders = [...COMPONENT_LEVELS.keys()].map((key) => root.at(key));
      this.document.components = new Set(holders.flatMap(idsIn));
    }
    return this.document.components;
  }
}
