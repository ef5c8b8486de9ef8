import type { Key } from '../../core/settings/source-location.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { isContainer, referenceIn } from '../node.js';
import { type Kind, kindOfChild } from '../references/structure.js';
import { Address, type DraftFile } from './address.js';
import type { Draft } from './draft.js';
import type { Origin } from './origin.js';
import { type Base, formOf, rebase } from './rebase.js';

/** Which references a part shows the content of. */
export type Following = 'none' | 'other files' | 'all but schemas';

/** How many levels below each field of the root its components stand, Swagger 2.0's included. */
const COMPONENT_LEVELS = new Map<Key, number>([
  ['components', 2],
  ['definitions', 1],
  ['parameters', 1],
  ['responses', 1],
  ['securityDefinitions', 1],
]);

const MAX_CHAIN = 100;

/**
 * A value of the document as if that were one file. What another file holds stands in place of the
 * `$ref` to it, and a change there stays with that one `$ref`. But a component stands under
 * `components` only, and a change to it or to a schema is for all that refer to it.
 */
export class Part {
  /** The value as written, then the target of each `$ref` that is followed from it. */
  readonly layers: Address[];
  /** The ids of those targets. */
  readonly followed: string[] = [];
  /** From 0 up, this is a component or holds them. */
  readonly #levels: number;

  private constructor(
    private readonly draft: Draft,
    written: Address,
    readonly kind: Kind,
    private readonly following: Following,
    readonly parent?: Part,
    readonly key: Key = '',
  ) {
    if (!parent) this.#levels = 0;
    else this.#levels = parent.parent ? parent.#levels - 1 : (COMPONENT_LEVELS.get(key) ?? -1);
    this.layers = [written];
    for (let next = this.#follow(written); next; next = this.#follow(next)) this.layers.push(next);
  }

  static root(draft: Draft, following: Following, file: DraftFile = draft.root): Part {
    return new Part(draft, new Address(file), 'object', following);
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

  at(key: Key): Part {
    const written = this.holderOf(key).at(key);
    const isSchemas = !this.parent && key === 'definitions';
    const kind = isSchemas ? 'schemaMap' : kindOfChild(this.kind, String(key), written.value);
    return new Part(this.draft, written, kind, this.following, this, key);
  }

  children(): Part[] {
    if (formOf(this.value) === 'a single value') return [];
    const isList = Array.isArray(this.value);
    return Object.keys(this.members()).map((key) => this.at(isList ? Number(key) : key));
  }

  /** The same part, with its own `$ref` not followed. */
  asWritten(): Part {
    const part = this.parent?.at(this.key) ?? this;
    part.layers.length = 1;
    return part;
  }

  /** The layer that has the member, or that a new one goes into. */
  holderOf(key: Key): Address {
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
  static removeAll(parts: readonly Part[]): void {
    const addresses = parts.flatMap(({ parent, key }) => {
      if (!parent) return [];
      parent.#noteChange();
      const holders = key === '$ref' ? [parent.holderOf(key)] : parent.layers;
      return holders.map((layer) => layer.at(key)).filter(({ value }) => value !== undefined);
    });
    Address.removeAll(addresses);
  }

  get #innermost(): Address {
    return this.layers.at(-1) as Address;
  }

  #noteChange(): void {
    if (this.#levels >= 0) this.draft.components = undefined;
  }

  #follow(reference: Address): Address | undefined {
    const { draft, following, kind } = this;
    if (following === 'none' || kind === 'data' || this.layers.length > MAX_CHAIN) return undefined;
    const uri = referenceIn(reference.value);
    const isLocal = uri?.startsWith('#') && reference.file === draft.root;
    if (uri === undefined || (isLocal && following === 'other files')) return undefined;
    const target = draft.targetOf(reference);
    if (!target || this.followed.includes(target.id)) return undefined;
    const isSchema = kind === 'schema' || kind === 'schemaMap';
    if (this.#levels >= 0) {
      if (target.file === draft.root || target.file === reference.file) return undefined;
    } else if (following === 'other files') {
      if (target.file === draft.root || target.isWithin(this.#components())) return undefined;
    } else if (isSchema) return undefined;
    this.followed.push(target.id);
    const isShared = isSchema || this.#levels >= 0 || draft.changedInPlace.has(target.file);
    return isShared ? target : draft.copyFor(reference, target, kind);
  }

  #components(): ReadonlySet<string> {
    const idsIn = (part: Part): string[] => [
      ...part.followed,
      ...(part.#levels > 0 && isContainer(part.value) ? part.children().flatMap(idsIn) : []),
    ];
    if (!this.draft.components) {
      const root = Part.root(this.draft, 'other files');
      const holders = [...COMPONENT_LEVELS.keys()].map((key) => root.at(key));
      this.draft.components = new Set(holders.flatMap(idsIn));
    }
    return this.draft.components;
  }
}
