import { LRUCache } from 'lru-cache';
import { clock } from '../../core/time/clock.js';
import type { CachedReply, CacheLookup, CacheSlot } from '../store.js';
import { ownCopy } from './own-copy.js';

/** Shared by the entries that carry it, so that one write ends them all. */
interface Tag {
  readonly name: string;
  holders: number;
  invalidated: boolean;
}

interface Entry {
  readonly reply: CachedReply;
  readonly tags: readonly Tag[];
  readonly writtenAt: number;
}

/** Roughly what V8 needs beside the text, in bytes. */
const OVERHEAD = { entry: 500, tag: 150, header: 50 };
const REMEMBERED_INVALIDATIONS = 10_000;

/** Replies by key, bounded by bytes. */
export class ReplyCache {
  readonly #entries: LRUCache<string, Entry>;
  readonly #tags = new Map<string, Tag>();
  /** When each tag was last invalidated, for the reads in flight. The forgotten count as `#floor`. */
  readonly #invalidatedAt = new Map<string, number>();
  #floor = 0;
  #clock = 0;

  constructor(private readonly maxBytes: number) {
    this.#entries = new LRUCache({
      maxSize: Math.max(maxBytes, 1),
      dispose: (entry) => this.#letGo(entry.tags),
    });
  }

  read({ key, tags, lifetime }: CacheSlot): CacheLookup {
    const entry = this.#entries.get(key);
    if (entry) {
      const age = Math.floor(clock.now() - entry.writtenAt);
      if (age < lifetime && !entry.tags.some(isInvalidated)) {
        return { reply: entry.reply, age, version: this.#versionOf(tags) };
      }
      this.#entries.delete(key);
    }
    return { reply: undefined, age: 0, version: this.#versionOf(tags) };
  }

  write(slot: CacheSlot, reply: CachedReply, version: string): void {
    const size = sizeOf(slot, reply);
    if (size > this.maxBytes || version !== this.#versionOf(slot.tags)) return;
    const tags = slot.tags.map((name) => this.#hold(name));
    this.#entries.set(ownCopy(slot.key), { reply, tags, writtenAt: clock.now() }, { size });
  }

  invalidate(names: readonly string[]): void {
    if (this.#invalidatedAt.size >= REMEMBERED_INVALIDATIONS) {
      this.#invalidatedAt.clear();
      this.#floor = this.#clock;
    }
    this.#clock++;
    for (const name of names) {
      this.#invalidatedAt.set(ownCopy(name), this.#clock);
      const tag = this.#tags.get(name);
      if (tag) tag.invalidated = true;
      this.#tags.delete(name);
    }
  }

  #versionOf(names: readonly string[]): string {
    if (this.#clock === 0) return '0';
    let latest = this.#floor;
    for (const name of names) latest = Math.max(latest, this.#invalidatedAt.get(name) ?? 0);
    return String(latest);
  }

  #hold(name: string): Tag {
    let tag = this.#tags.get(name);
    if (!tag) {
      tag = { name: ownCopy(name), holders: 0, invalidated: false };
      this.#tags.set(tag.name, tag);
    }
    tag.holders++;
    return tag;
  }

  #letGo(tags: readonly Tag[]): void {
    for (const tag of tags) {
      if (--tag.holders === 0 && !tag.invalidated) this.#tags.delete(tag.name);
    }
  }
}

function isInvalidated(tag: Tag): boolean {
  return tag.invalidated;
}

function sizeOf({ key, tags }: CacheSlot, reply: CachedReply): number {
  let size = OVERHEAD.entry + key.length + sizeOfReply(reply);
  for (const tag of tags) size += OVERHEAD.tag + tag.length;
  return size;
}

export function sizeOfReply({ headers, body }: CachedReply): number {
  let size = body === undefined ? 0 : Buffer.byteLength(body);
  for (const name in headers) size += OVERHEAD.header + String(headers[name]).length;
  return size;
}
