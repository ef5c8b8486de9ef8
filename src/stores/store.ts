import type { Awaitable } from '../core/values.js';

/**
 * What one request asks of one client's budget.
 *
 * @example
 * const counterOf = ({ budget, client }: Charge) => JSON.stringify([budget, client]);
 */
export interface Charge {
  /** Names the limit. With `client`, it names one counter. */
  readonly budget: string;
  readonly client: string;
  /** How many units the budget has in each `period`. */
  readonly allow: number;
  /** In milliseconds: a rate limit's interval, or a quota's window. */
  readonly period: number;
  /** How many units this request takes. */
  readonly cost: number;
  /** Of a rate limit: how many units may be taken at once. It is zero for a quota. */
  readonly burst: number;
  /** Of a quota: the count is also cleared at each multiple of this. Zero means never. */
  readonly resetInterval: number;
}

/**
 * The state of a counter after a charge.
 *
 * @example
 * const refused: Balance = { allowed: false, remaining: 0, resetIn: 1500 };
 */
export interface Balance {
  /** Whether this counter had room for the charge. */
  readonly allowed: boolean;
  readonly remaining: number;
  /** Milliseconds until there is more room. */
  readonly resetIn: number;
}

/**
 * A reply as a `Store` keeps it: checked, encoded, and ready to send.
 *
 * @example
 * const reply: CachedReply = { status: 200, headers: { 'content-type': 'text/plain' }, body: 'Emma' };
 */
export interface CachedReply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[]>>;
  readonly body: string | Uint8Array | undefined;
}

/**
 * Where a reply is kept, what removes it, and for how many milliseconds it may stay.
 *
 * @example
 * const expiryOf = ({ lifetime }: CacheSlot) => new Date(Date.now() + lifetime);
 */
export interface CacheSlot {
  readonly key: string;
  readonly tags: readonly string[];
  readonly lifetime: number;
}

/**
 * What a `Store` finds in a slot.
 *
 * @example
 * const miss: CacheLookup = { reply: undefined, age: 0, version: versionOf(slot.tags) };
 */
export interface CacheLookup {
  readonly reply: CachedReply | undefined;
  /** Milliseconds since the reply was written. */
  readonly age: number;
  /** Any text that changes when one of the slot's tags is invalidated. */
  readonly version: string;
}

/**
 * What is known of one `Idempotency-Key`.
 *
 * @example
 * const isRunning = ({ reply }: IdempotencyRecord) => reply === undefined;
 */
export interface IdempotencyRecord {
  /** Random text that stands for the request which has claimed the key. */
  readonly owner: string;
  /** A hash of that request's inputs. */
  readonly fingerprint: string;
  /** `undefined` while it runs. */
  readonly reply: CachedReply | undefined;
}

/**
 * Keeps counters, cached replies and idempotency records. Each method returns a value or a promise.
 * One that throws, or outlasts `storeTimeout`, starts an outage, which is handled as for Redis.
 *
 * @example
 * const store: Store = new PostgresStore(pool);
 * const api = await createApi({ spec: 'openapi.yaml', store });
 */
export interface Store {
  /** Charges a rate limit (GCRA), atomically. A refusal takes nothing. */
  throttle(charge: Charge): Awaitable<Balance>;
  /** Charges all of these quotas or, if one has no room, none. Answers in the same order. */
  spend(charges: readonly Charge[]): Awaitable<readonly Balance[]>;
  /** Gives no reply that has expired, or that was written with a tag since invalidated. */
  read(slot: CacheSlot): Awaitable<CacheLookup>;
  /** `version` is from the `read` before the handler ran. If it is out of date, so is the reply. */
  write(slot: CacheSlot, reply: CachedReply, version: string): Awaitable<void>;
  invalidate(tags: readonly string[]): Awaitable<void>;
  /**
   * Called each second, so that an outage and its end are noticed without traffic. On Lambda and
   * Cloud Functions it is called before an invocation's first use of the store instead.
   */
  ping?(): Awaitable<void>;
  /** For `count: 'failures'`: gives back a charge that was allowed. No count goes below zero. */
  refundCharge?(charge: Charge): Awaitable<void>;
  /** For `api.limits.reset`: forgets the counter that `budget` and `client` name. */
  resetCounter?(charge: Charge): Awaitable<void>;
  /**
   * For `x-idempotency`, atomically: if the key holds a live record that has a reply or another
   * owner, gives that one and changes nothing. Otherwise keeps `record` for `lifetime` milliseconds.
   */
  claimKey?(
    key: string,
    record: IdempotencyRecord,
    lifetime: number,
  ): Awaitable<IdempotencyRecord | undefined>;
  /** For `x-idempotency`, atomically: deletes the key's record if it has this owner. */
  releaseKey?(key: string, owner: string): Awaitable<void>;
}

/** The balance of a rate limit and, if that had room, those of the quotas behind it. */
export type Balances = readonly [rate: Balance, ...quotas: Balance[]];

/** What Redis can do beyond a user's store. */
export interface PipelinedStore extends Store {
  throttleAndSpend(rate: Charge, quotas: readonly Charge[]): Promise<Balances>;
}

export type OptionalMethod = 'refundCharge' | 'resetCounter' | 'claimKey' | 'releaseKey';

/**
 * A store as the policies see it: it neither hangs nor fails, except to refuse a charge under
 * `onStoreError: 'deny'`. The calls that name one `request` share one timeout.
 */
export interface SafeStore {
  /** Whether calls that are made together share a round trip, as they do on Redis. */
  readonly isPipelined: boolean;
  throttle(charge: Charge, request: object): Awaitable<Balance>;
  spend(charges: readonly Charge[], request: object): Awaitable<readonly Balance[]>;
  /** Charges the quotas only if the rate limit has room. Call it only if `isPipelined`. */
  throttleAndSpend(rate: Charge, quotas: readonly Charge[], request: object): Awaitable<Balances>;
  /** `undefined` during an outage. */
  read(slot: CacheSlot, request: object): Awaitable<CacheLookup | undefined>;
  write(slot: CacheSlot, reply: CachedReply, version: string, request: object): Awaitable<void>;
  invalidate(tags: readonly string[], request?: object): Awaitable<void>;
  /** `charge` must be the very object that was charged. */
  refundCharge(charge: Charge, request?: object): Awaitable<void>;
  /** This and the next two throw a 503 during an outage. */
  resetCounter(charge: Charge): Awaitable<void>;
  /** Only the first claim of a request names it. */
  claimKey(
    key: string,
    record: IdempotencyRecord,
    lifetime: number,
    request?: object,
  ): Awaitable<IdempotencyRecord | undefined>;
  releaseKey(key: string, owner: string): Awaitable<void>;
  /** Only a user's store can lack a method. */
  lacks?(method: OptionalMethod): boolean;
}

export function isOfQuota(charge: Charge): boolean {
  return charge.burst === 0;
}

/** A reply this large could take the whole timeout to send, and hold up every other command. */
export const LARGEST_BODY = 8 * 2 ** 20;

/** The tag that every cached reply has. */
export const EVERY_REPLY = 'all';
