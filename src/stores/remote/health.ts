import type { Runtime } from '../../core/http/runtime.js';
import { messageOf } from '../../core/values.js';

const HEARTBEAT = 1000;
const RETRY = 100;

/** A fault that only the user can mend, so the log tells it even in the midst of an outage. */
export class AccessError extends Error {}

/** What `Health` asks of a store. Each rejects once the store timeout has passed. */
export interface Probes {
  ping(): Promise<void>;
  clearCache(): Promise<void>;
}

/**
 * Follows a store through an outage and back. The cache is cleared before it is used again: this
 * or another instance may have missed an invalidation, and a store that restarts may forget some.
 */
export class Health {
  /** While `clearing`, invalidations go through again, so that none falls after the clear. */
  state: 'up' | 'down' | 'clearing' = 'up';
  hasMissedInvalidation = false;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;
  #hasHeartbeat = true;
  #toldReason: string | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly probes: Probes,
  ) {
    this.#schedule(HEARTBEAT);
  }

  admits(isInvalidation: boolean): boolean {
    return isInvalidation ? this.state !== 'down' : this.state === 'up';
  }

  fail(error: unknown): void {
    const wasUp = this.state === 'up';
    this.state = 'down';
    if (this.#isStopped) return;
    // Only the message: a client's error may carry the command, and with it a password.
    const reason = messageOf(error);
    if (wasUp || (error instanceof AccessError && reason !== this.#toldReason)) {
      this.#toldReason = reason;
      this.runtime.logger.error({ reason }, 'The store is unavailable');
    }
    if (!wasUp) return;
    this.runtime.degraded.add('store');
    // A frozen store finds this waiting when it wakes, before the others have noticed anything.
    this.probes.clearCache().catch(() => {});
    if (this.#timer) this.#schedule(RETRY);
  }

  /** A process that ends in an outage takes with it the knowledge of what it has missed. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    if (!this.hasMissedInvalidation) return;
    await this.probes.clearCache().catch(() => {
      this.runtime.logger.error(
        'Closing with invalidations undelivered. Call api.cache.clear() on another instance.',
      );
    });
  }

  /** From then on, only `check` ends an outage. */
  stopHeartbeat(): void {
    this.#hasHeartbeat = false;
    clearTimeout(this.#timer);
  }

  /** Begins or ends an outage, as `ping` finds. */
  async check(ping: () => Promise<unknown>): Promise<void> {
    if (this.#isStopped) return;
    const wasDown = this.state === 'down';
    try {
      await ping();
      if (wasDown) await this.#recover();
    } catch (error) {
      this.fail(error);
    }
  }

  #schedule(delay: number): void {
    clearTimeout(this.#timer);
    if (this.#isStopped || !this.#hasHeartbeat) return;
    this.#timer = setTimeout(() => this.#beat(), delay).unref();
  }

  async #beat(): Promise<void> {
    this.#timer = undefined;
    await this.check(this.probes.ping);
    this.#schedule(this.state === 'up' ? HEARTBEAT : RETRY);
  }

  async #recover(): Promise<void> {
    this.state = 'clearing';
    await this.probes.clearCache();
    if (this.state !== 'clearing' || this.#isStopped) return;
    this.state = 'up';
    this.hasMissedInvalidation = false;
    this.runtime.degraded.delete('store');
    this.runtime.logger.info('The store is available again');
  }
}
