import { randomBytes } from 'node:crypto';
import type { Exchange } from '../../core/http/exchange.js';
import { every } from '../../core/time/real-timers.js';
import type { CachedReply, IdempotencyRecord, SafeStore } from '../../stores/store.js';
import type { Backlog } from './backlog.js';

/** How long a claim outlives its process. Several renewals in a row must fail before it lapses. */
const LEASE = 10_000;
const RENEWAL = 2000;

const LAPSED =
  'The claim on this Idempotency-Key lapsed and another request took it, so the handler may have run twice';

/** One request's hold on a key, from before its handler runs until its reply is stored. */
export class Claim {
  readonly #record: IdempotencyRecord;
  #stopRenewing: (() => void) | undefined;
  #renewal: Promise<unknown> | undefined;

  constructor(
    private readonly key: string,
    fingerprint: string,
    private readonly exchange: Exchange,
    private readonly store: SafeStore,
    private readonly backlog: Backlog,
  ) {
    this.#record = { owner: randomBytes(16).toString('base64url'), fingerprint, reply: undefined };
  }

  /** Takes the key, or gives the record of the request that has it. */
  async take(): Promise<IdempotencyRecord | undefined> {
    const other = await this.store.claimKey(this.key, this.#record, LEASE, this.exchange);
    if (!other) this.#stopRenewing = every(RENEWAL, () => this.#renew());
    return other;
  }

  /** Never rejects: the client gets its reply whether or not the store is there. */
  async keep(reply: CachedReply, ttl: number): Promise<void> {
    const record = { ...this.#record, reply };
    await this.#end();
    await this.backlog.deliver(ttl, async () => {
      const other = await this.store.claimKey(this.key, record, ttl);
      if (other && other.owner !== record.owner) this.exchange.log.error(LAPSED);
    });
  }

  /** Frees the key for another attempt. Never rejects. */
  async release(): Promise<void> {
    await this.#end();
    await this.backlog.deliver(LEASE, async () => {
      await this.store.releaseKey(this.key, this.#record.owner);
    });
  }

  #renew(): void {
    const renew = async () => {
      if (await this.store.claimKey(this.key, this.#record, LEASE)) this.#stopRenewing?.();
    };
    // The store logs its own outage, and the next renewal tries again.
    this.#renewal = renew().catch(() => {});
  }

  /** A renewal that is on its way must not bring a released claim back. */
  async #end(): Promise<void> {
    this.#stopRenewing?.();
    await this.#renewal;
  }
}
