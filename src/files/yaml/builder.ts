import { quote } from '../../core/settings/suggest.js';
import { isObject, type JsonObject, setOwn } from '../../core/values.js';
import { MAX_ALIASED_VALUES, MAX_NESTING } from '../limits.js';
import type { OffsetTree } from '../offset-tree.js';
import { errorAt, notYaml, tooDeep } from './errors.js';
import { OffsetTable } from './offset-table.js';

export interface ParsedYaml {
  readonly value: unknown;
  readonly offsets: OffsetTree;
}

interface Anchored {
  readonly value: unknown;
  readonly text?: string;
  /** Its index in the table of offsets. */
  readonly index: number;
  /** How many values it holds, itself included. Not known until it is closed. */
  size: number | undefined;
}

interface Collection extends Anchored {
  readonly value: JsonObject | unknown[];
  readonly countBefore: number;
  /** The key whose value comes next. */
  key: string | undefined;
  keyOffset: number;
  isMerging: boolean;
  /** The keys that came from a merge, which a written one may replace. */
  merged: Set<string> | undefined;
}

/** Makes one document's value from its nodes, given in the order of the text, within the limits. */
export class Builder {
  readonly #table = new OffsetTable();
  readonly #anchors = new Map<string, Anchored>();
  readonly #open: Collection[] = [];
  #root: unknown;
  #count = 0;
  #aliased = 0;

  constructor(private readonly source: string) {}

  get result(): ParsedYaml {
    return { value: this.#root ?? undefined, offsets: this.#table.tree() };
  }

  /** A key is its text as written, whatever that would mean as a value: `01` is not `1`. */
  key(text: string, offset: number, isMerging: boolean): void {
    const map = this.#open.at(-1) as Collection;
    if (!isMerging && Object.hasOwn(map.value, text) && !map.merged?.delete(text)) {
      const message = `the key ${quote(text)} is repeated. Remove or rename one.`;
      throw errorAt(this.source, offset, 'invalid_syntax', message);
    }
    this.#count++;
    map.key = text;
    map.keyOffset = offset;
    map.isMerging = isMerging;
  }

  /** Gives an anchor to the key that comes next. */
  anchorKey(anchor: string, value: unknown, text: string): void {
    this.#anchors.set(anchor, { value, text, index: -1, size: 1 });
  }

  aliasKey(name: string, offset: number): void {
    const { text } = this.#follow(name, offset);
    if (text === undefined) throw notYaml(this.source, offset, 'a key must be text');
    this.key(text, offset, false);
  }

  scalar(value: unknown, text: string, offset: number, anchor?: string): void {
    const index = this.#record(offset);
    this.#count++;
    if (typeof value === 'number') this.#table.setText(index, text);
    if (anchor) this.#anchors.set(anchor, { value, text, index, size: 1 });
    this.#add(value);
  }

  alias(name: string, offset: number): void {
    const { value, index } = this.#follow(name, offset);
    this.#table.setAnchor(this.#record(offset), index);
    this.#add(value);
  }

  open(value: JsonObject | unknown[], offset: number, anchor?: string): void {
    if (this.#open.length === MAX_NESTING) throw tooDeep(this.source, offset);
    const collection: Collection = {
      value,
      index: this.#record(offset),
      size: undefined,
      countBefore: this.#count++,
      key: undefined,
      keyOffset: 0,
      isMerging: false,
      merged: undefined,
    };
    this.#open.push(collection);
    if (anchor) this.#anchors.set(anchor, collection);
  }

  close(): void {
    const collection = this.#open.pop() as Collection;
    collection.size = this.#count - collection.countBefore;
    this.#table.close(collection.index);
    this.#add(collection.value);
  }

  #record(offset: number): number {
    const parent = this.#open.at(-1);
    return this.#table.add(parent?.key, parent?.key === undefined ? offset : parent.keyOffset);
  }

  #add(value: unknown): void {
    const parent = this.#open.at(-1);
    if (!parent) this.#root = value;
    else if (Array.isArray(parent.value)) parent.value.push(value);
    else if (parent.isMerging) this.#merge(value, parent);
    else setOwn(parent.value, parent.key as string, value);
  }

  #merge(sources: unknown, map: Collection): void {
    map.merged ??= new Set();
    for (const source of [sources].flat()) {
      if (!isObject(source)) {
        throw notYaml(this.source, map.keyOffset, '"<<" takes a map, or a list of maps');
      }
      for (const [key, value] of Object.entries(source)) {
        if (Object.hasOwn(map.value, key)) continue;
        setOwn(map.value as JsonObject, key, value);
        map.merged.add(key);
      }
    }
  }

  /** Adds up what the aliases stand for, before anything walks the values that they share. */
  #follow(name: string, offset: number): Anchored {
    const anchored = this.#anchors.get(name);
    if (!anchored) throw notYaml(this.source, offset, `unidentified alias ${quote(name)}`);
    const { size } = anchored;
    this.#count += size ?? 0;
    this.#aliased += size ?? Number.POSITIVE_INFINITY;
    if (this.#aliased <= MAX_ALIASED_VALUES) return anchored;
    const cause =
      size === undefined
        ? 'this alias stands inside its own anchor'
        : `aliases expand to more than ${MAX_ALIASED_VALUES} values`;
    throw errorAt(this.source, offset, 'limit_exceeded', `${cause}. Use $ref instead.`);
  }
}
