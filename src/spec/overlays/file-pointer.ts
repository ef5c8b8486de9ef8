import { escapePointerKey, type Key } from '../../core/settings/source-location.js';
import { type JsonObject, own, setOwn } from '../../core/values.js';
import { isContainer } from '../node.js';
import type { Origin } from './origin.js';
import type { Base } from './rebase.js';

/** One of the document's files while it is being overlaid. */
export interface OverlaidFile extends Base {
  value: unknown;
  origin: Origin;
  /** The objects and lists that were made for this file, and so may be written to. */
  owned: WeakSet<object>;
  /** Runs before the first change, and is gone after it. */
  beforeChange: (() => void) | undefined;
}

/**
 * Points at one value in one file. A change copies the objects on the way to it and shares all others, so
 * neither the user's object nor another alias of a YAML anchor is touched.
 */
export class FilePointer {
  constructor(
    readonly file: OverlaidFile,
    private readonly parent?: FilePointer,
    private readonly key: Key = '',
  ) {}

  at(key: Key): FilePointer {
    return new FilePointer(this.file, this, key);
  }

  get value(): unknown {
    if (!this.parent) return this.file.value;
    const holder = this.parent.value;
    return isContainer(holder) ? own(holder, this.key as string) : undefined;
  }

  get id(): string {
    if (!this.parent) return `${this.file.url}#`;
    return `${this.parent.id}/${escapePointerKey(String(this.key))}`;
  }

  get origin(): Origin {
    return this.parent ? this.parent.origin.listed(this.key) : this.file.origin;
  }

  /** Whether it is, or is inside, one of the values with these ids. */
  isWithin(ids: ReadonlySet<string>): boolean {
    return ids.has(this.id) || this.parent?.isWithin(ids) === true;
  }

  /** The object or list that stands here, as one that nothing else holds. */
  writable(): JsonObject {
    const { file, parent } = this;
    const { beforeChange } = file;
    file.beforeChange = undefined;
    beforeChange?.();
    const value = this.value as JsonObject;
    if (file.owned.has(value)) return value;
    const copy = (Array.isArray(value) ? [...value] : { ...value }) as JsonObject;
    file.owned.add(copy);
    if (parent) setOwn(parent.writable(), String(this.key), copy);
    else file.value = copy;
    return copy;
  }

  /** Removes what stands at each address. Lists close up last, since that moves their items. */
  static removeAll(pointers: readonly FilePointer[]): void {
    const lists = new Map<unknown[], { origin: Origin; gone: Set<Key> }>();
    const holders = pointers.map(({ parent }) => parent?.writable() ?? {});
    for (const [index, { parent, key }] of pointers.entries()) {
      const holder = holders[index] as JsonObject;
      if (!Array.isArray(holder)) delete holder[key];
      else if (parent) {
        const list = lists.get(holder) ?? { origin: parent.origin, gone: new Set() };
        lists.set(holder, list);
        list.gone.add(Number(key));
      }
    }
    for (const [list, { origin, gone }] of lists) {
      const kept = [...list.keys()].filter((index) => !gone.has(index));
      for (const [index, former] of kept.entries()) list[index] = list[former];
      list.length = kept.length;
      origin.keep(kept);
    }
  }
}
