import { randomBytes } from 'node:crypto';
import {
  type Balance,
  type Balances,
  type CachedReply,
  type CacheLookup,
  type CacheSlot,
  type Charge,
  type IdempotencyRecord,
  isOfQuota,
  type PipelinedStore,
} from '../store.js';
import type { Connection } from './connection.js';
import { decodeEntry, encodeEntry } from './entry.js';
import { warnOfEviction } from './eviction.js';

type Row = [allowed: number, remaining: number, resetIn: number];
type RecordRow = [owner: Buffer, fingerprint: Buffer, reply: Buffer];

/** How long a read keeps its tags for the handler. A slower handler's reply is not served. */
const HANDLER_TIME = 120_000;

export class RedisStore implements PipelinedStore {
  readonly #instance = randomBytes(9).toString('base64url');
  #tokensMade = 0;
  #hasClaimed = false;

  constructor(private readonly redis: Connection) {}

  async throttle(charge: Charge): Promise<Balance> {
    return balanceOf(await this.redis.run('throttle', [counterKey(charge)], ...rateArgs(charge)));
  }

  spend(charges: readonly Charge[]): Promise<Balance[]> {
    return this.#spansSlots(charges)
      ? this.#spendAcrossSlots(charges)
      : this.#quotas('take', charges);
  }

  async throttleAndSpend(rate: Charge, quotas: readonly Charge[]): Promise<Balances> {
    const all = [rate, ...quotas];
    if (this.#spansSlots(all)) {
      const balance = await this.throttle(rate);
      return balance.allowed ? [balance, ...(await this.spend(quotas))] : [balance];
    }
    const args = [...rateArgs(rate), 'take', ...quotas.flatMap(quotaArgs)];
    const [first, ...rest] = await this.redis.run<[Row, ...Row[]]>(
      'throttleAndSpend',
      all.map(counterKey),
      ...args,
    );
    return [balanceOf(first), ...rest.map(balanceOf)];
  }

  async read({ key, tags, lifetime }: CacheSlot): Promise<CacheLookup> {
    const [[left, bytes], version] = await Promise.all([
      this.redis.run<[number, Buffer]>('entryBuffer', [key]),
      this.#versionOf(tags, HANDLER_TIME),
    ]);
    const entry = decodeEntry(bytes);
    // Under a `key` function, requests with other tags share an entry.
    const sameTags = !entry || entry.tags.join() === tags.join();
    const current = sameTags ? version : await this.#versionOf(entry.tags, HANDLER_TIME);
    return entry?.version === current
      ? { reply: entry.reply, age: Math.max(lifetime - left, 0), version }
      : { reply: undefined, age: 0, version };
  }

  async write({ key, tags, lifetime }: CacheSlot, reply: CachedReply, version: string) {
    await Promise.all([
      this.redis.set(key, encodeEntry({ reply, tags, version }), lifetime),
      this.#versionOf(tags, lifetime),
    ]);
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    await Promise.all(this.redis.keyGroups(tags).map((keys) => this.redis.delete(keys)));
  }

  ping(): Promise<void> {
    return this.redis.ping();
  }

  async refundCharge(charge: Charge): Promise<void> {
    const { period, allow, cost } = charge;
    if (isOfQuota(charge)) await this.#quotas('refund', [charge]);
    else await this.redis.run('unthrottle', [counterKey(charge)], (cost * period * 1000) / allow);
  }

  async resetCounter(charge: Charge): Promise<void> {
    await this.redis.delete([counterKey(charge)]);
  }

  async claimKey(key: string, { owner, fingerprint, reply }: IdempotencyRecord, lifetime: number) {
    if (!this.#hasClaimed) void warnOfEviction(this.redis.link);
    this.#hasClaimed = true;
    const bytes = reply ? encodeEntry({ reply, tags: [], version: '' }) : '';
    const fields = [owner, fingerprint, bytes, lifetime];
    const kept = await this.redis.run<RecordRow | null>('claimBuffer', [key], ...fields);
    if (!kept) return undefined;
    return { owner: `${kept[0]}`, fingerprint: `${kept[1]}`, reply: decodeEntry(kept[2])?.reply };
  }

  async releaseKey(key: string, owner: string): Promise<void> {
    await this.redis.run('release', [key], owner);
  }

  /** Also makes the tags last for `lifetime` at least. */
  async #versionOf(tags: readonly string[], lifetime: number): Promise<string> {
    const token = this.#instance + (this.#tokensMade++).toString(36);
    const tokens = this.redis
      .keyGroups(tags)
      .map((keys) => this.redis.run('tokens', keys, token, lifetime));
    return (await Promise.all(tokens)).join(' ');
  }

  async #quotas(action: 'check' | 'take' | 'refund', charges: readonly Charge[]) {
    const args = charges.flatMap(quotaArgs);
    const rows = await this.redis.run<Row[]>('spend', charges.map(counterKey), action, ...args);
    return rows.map(balanceOf);
  }

  #spansSlots(charges: readonly Charge[]): boolean {
    return this.redis.hasSlots && charges.some(({ client }) => client !== charges[0]?.client);
  }

  /** No script spans slots: look first, then take, and give back if another request came between. */
  async #spendAcrossSlots(charges: readonly Charge[]): Promise<Balance[]> {
    const each = async (action: 'check' | 'take') =>
      (await Promise.all(charges.map((charge) => this.#quotas(action, [charge])))).flat();
    const found = await each('check');
    if (!found.every(({ allowed }) => allowed)) return found;
    const taken = await each('take');
    if (taken.every(({ allowed }) => allowed)) return taken;
    return Promise.all(
      taken.map(async (balance, index) => {
        if (!balance.allowed) return balance;
        const [refunded] = await this.#quotas('refund', charges.slice(index, index + 1));
        return { ...balance, ...refunded, allowed: true };
      }),
    );
  }
}

/** The braces put all of one client's counters in one Cluster slot. */
function counterKey({ budget, client }: Charge): string {
  return `${budget}:{${client}}`;
}

function rateArgs({ period, allow, burst, cost }: Charge): number[] {
  return [(period * 1000) / allow, burst, cost];
}

function quotaArgs({ allow, cost, period, resetInterval }: Charge): number[] {
  return [allow, cost, period, resetInterval];
}

function balanceOf([allowed, remaining, resetIn]: Row): Balance {
  return { allowed: allowed === 1, remaining, resetIn };
}
