import { clock } from '../../core/time/clock.js';
import type {
  Balance,
  Balances,
  CachedReply,
  CacheLookup,
  CacheSlot,
  Charge,
  IdempotencyRecord,
  Store,
} from '../store.js';
import { CounterTable } from './counter-table.js';
import { QuotaCounter, RateCounter } from './counters.js';
import { IdempotencyRecords } from './idempotency-records.js';
import { ReplyCache } from './reply-cache.js';

const UNTOUCHED = new QuotaCounter();

/** Never makes a promise. Counters, replies and idempotency records have bounds of their own. */
export class MemoryStore implements Store {
  readonly isPipelined = false;
  readonly #counters: CounterTable;
  readonly #replies: ReplyCache;
  readonly #records: IdempotencyRecords;

  constructor(bounds: Readonly<Record<'cache' | 'counters' | 'idempotency', number>>) {
    this.#counters = new CounterTable(bounds.counters);
    this.#replies = new ReplyCache(bounds.cache);
    this.#records = new IdempotencyRecords(bounds.idempotency);
  }

  throttle(charge: Charge): Balance {
    const known = this.#counters.get(charge) as RateCounter | undefined;
    return (known ?? this.#counters.add(charge, new RateCounter())).take(charge, clock.now());
  }

  spend(charges: readonly Charge[]): Balance[] {
    // Whole, so that the time until a reset is not rounded up by a second.
    const now = Math.floor(clock.now());
    // The usual case takes one look-up: a single quota, and a client who has been here.
    const only = charges.length === 1 ? charges[0] : undefined;
    const known = only && this.#quota(only);
    if (only && known) {
      const balance = known.check(only, now);
      return [balance.allowed ? known.take(only, now) : balance];
    }
    const found = charges.map((charge) => (this.#quota(charge) ?? UNTOUCHED).check(charge, now));
    if (!found.every(isAllowed)) return found;
    return charges.map((charge) =>
      (this.#quota(charge) ?? this.#counters.add(charge, new QuotaCounter())).take(charge, now),
    );
  }

  throttleAndSpend(rate: Charge, quotas: readonly Charge[]): Balances {
    const balance = this.throttle(rate);
    return balance.allowed ? [balance, ...this.spend(quotas)] : [balance];
  }

  read(slot: CacheSlot): CacheLookup {
    return this.#replies.read(slot);
  }

  write(slot: CacheSlot, reply: CachedReply, version: string): void {
    this.#replies.write(slot, reply, version);
  }

  invalidate(tags: readonly string[]): void {
    this.#replies.invalidate(tags);
  }

  refundCharge(charge: Charge): void {
    this.#counters.get(charge)?.refund(charge);
  }

  resetCounter(charge: Charge): void {
    this.#counters.delete(charge);
  }

  claimKey(key: string, record: IdempotencyRecord, lifetime: number) {
    return this.#records.claim(key, record, lifetime);
  }

  releaseKey(key: string, owner: string): void {
    this.#records.release(key, owner);
  }

  #quota(charge: Charge): QuotaCounter | undefined {
    return this.#counters.get(charge) as QuotaCounter | undefined;
  }
}

function isAllowed(balance: Balance): boolean {
  return balance.allowed;
}
