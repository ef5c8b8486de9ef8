import { problem } from '../../core/http/http-error.js';
import { clock } from '../../core/time/clock.js';
import type { IdempotencyRecord } from '../store.js';
import { sizeOfReply } from './reply-cache.js';

interface Entry {
  readonly record: IdempotencyRecord;
  readonly expiresAt: number;
  readonly size: number;
}

/** Roughly what V8 needs for an entry with its key, owner and fingerprint, in bytes. */
const OVERHEAD = 1000;
const SWEEP_INTERVAL = { usual: 60_000, whenFull: 1000 };

/** To forget a live record would let its request run again, so a full table refuses new keys. */
export class IdempotencyRecords {
  readonly #entries = new Map<string, Entry>();
  #size = 0;
  #sweptAt = 0;

  constructor(private readonly maxBytes: number) {}

  claim(key: string, record: IdempotencyRecord, lifetime: number): IdempotencyRecord | undefined {
    const now = clock.now();
    const entry = this.#entries.get(key);
    const kept = entry && entry.expiresAt > now ? entry.record : undefined;
    if (kept && (kept.owner !== record.owner || kept.reply)) return kept;
    if (!kept) this.#makeRoom(now);
    const { reply } = record;
    const size = OVERHEAD + (reply ? sizeOfReply(reply) : 0);
    // A claim need not lapse here: if its process dies, this table goes with it.
    const expiresAt = reply ? now + lifetime : Number.POSITIVE_INFINITY;
    this.#delete(key);
    this.#entries.set(key, { record, expiresAt, size });
    this.#size += size;
    return undefined;
  }

  release(key: string, owner: string): void {
    if (this.#entries.get(key)?.record.owner === owner) this.#delete(key);
  }

  #makeRoom(now: number): void {
    const isFull = () => this.#size >= this.maxBytes;
    if (now - this.#sweptAt >= SWEEP_INTERVAL[isFull() ? 'whenFull' : 'usual']) {
      this.#sweptAt = now;
      for (const [key, { expiresAt }] of this.#entries) if (expiresAt <= now) this.#delete(key);
    }
    if (!isFull()) return;
    throw problem('store_unavailable', 'There is no room for a new Idempotency-Key', {
      headers: { 'retry-after': '60' },
      cause: new Error('Raise memory.idempotency, shorten the ttl of x-idempotency, or use Redis'),
    });
  }

  #delete(key: string): void {
    this.#size -= this.#entries.get(key)?.size ?? 0;
    this.#entries.delete(key);
  }
}
