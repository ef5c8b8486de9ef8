import type { Logger } from '../../core/http/logger.js';
import { clock } from '../../core/time/clock.js';
import type { Store } from '../store.js';
import { Deadlines } from './deadlines.js';
import type { Health } from './health.js';

/** A connection that is silent for this long has most likely been dropped on the way. */
const LONGEST_FIRST_WAIT = 500;
/** A new one needs a handshake. The two must fit well within Lambda's default limit of 3 s. */
const LEAST_SECOND_WAIT = 1000;
/** As with a heartbeat, the store's own `ping` is not repeated more often than this. */
const PING_INTERVAL = 1000;
/** After a failed check the next is put off, so that they take a quarter of the time at most. */
const PAUSE_PER_WAIT = 3;

/** The connection beneath a store, where specwire owns it. */
export interface Reconnectable {
  /** From now on, only `reconnect` connects. A closed socket is no outage, and is told here. */
  connectOnDemand(onClose: () => void): void;
  /** The cheapest round trip. */
  touch(): Promise<unknown>;
  reconnect(): Promise<void>;
}

/**
 * Takes the heartbeat's place where the process is frozen between invocations, and any connection
 * may die meanwhile. A charge cannot be sent twice, so the first call of each invocation waits for a
 * check of the connection. Only if a new one fails too is there an outage.
 */
export class OnDemand {
  readonly #pending = new Set<Promise<unknown>>();
  readonly #firstWait: Deadlines;
  readonly #secondWait: Deadlines;
  /** Stands for one stretch of time in which the process is sure to run. */
  #awake: object | undefined;
  #isChecked = false;
  #checking: Promise<void> | undefined;
  #pingedAt = Number.NEGATIVE_INFINITY;
  #retryAt = Number.NEGATIVE_INFINITY;
  #hasWarned = false;

  constructor(
    private readonly health: Health,
    private readonly store: Store,
    private readonly connection: Reconnectable | undefined,
    private readonly logger: Logger,
    timeout: number,
  ) {
    this.#firstWait = new Deadlines(Math.min(timeout, LONGEST_FIRST_WAIT));
    this.#secondWait = new Deadlines(Math.max(timeout, LEAST_SECOND_WAIT));
    health.stopHeartbeat();
    connection?.connectOnDemand(() => {
      this.#isChecked = false;
    });
  }

  thaw(): void {
    this.#awake = {};
    this.#isChecked = false;
  }

  freeze(): void {
    this.#awake = undefined;
  }

  attempt<T, U>(send: () => Promise<T>, otherwise: () => U, isInvalidation: boolean) {
    const outcome = this.#attempt(send, otherwise, isInvalidation);
    const forget = () => this.#pending.delete(outcome);
    this.#pending.add(outcome);
    outcome.then(forget, forget);
    return outcome;
  }

  refreshHealth(): Promise<void> {
    this.#isChecked = false;
    return this.#checkIfDue(false);
  }

  /** This process may never run again, and it alone knows of an invalidation that it has missed. */
  async flush(): Promise<void> {
    await Promise.allSettled(this.#pending);
    if (this.health.hasMissedInvalidation) await this.#checkIfDue(false);
    const { hasMissedInvalidation } = this.health;
    if (hasMissedInvalidation && !this.#hasWarned) {
      this.logger.error(
        'Returning with invalidations undelivered. Unless this instance is invoked again, call api.cache.clear() on another.',
      );
    }
    this.#hasWarned = hasMissedInvalidation;
  }

  async #attempt<T, U>(send: () => Promise<T>, otherwise: () => U, isInvalidation: boolean) {
    for (let isRepeat = false; ; isRepeat = true) {
      await this.#checkIfDue(isInvalidation);
      if (!this.health.admits(isInvalidation)) return otherwise();
      const awake = this.#awake;
      try {
        return await send();
      } catch (error) {
        // Work that outlives its invocation may be cut by a freeze, which is not the store's fault.
        if (isRepeat || (awake && awake === this.#awake)) this.health.fail(error);
        else this.#isChecked = false;
        if (!isInvalidation || this.health.state === 'down') return otherwise();
      }
    }
  }

  /** In an outage, only an invalidation is worth a wait that is likely to be in vain. */
  async #checkIfDue(isInvalidation: boolean): Promise<void> {
    if (this.#checking && !isInvalidation && this.health.state !== 'up') return;
    await this.#checking;
    const isDue =
      this.health.state === 'up'
        ? !this.#isChecked
        : clock.now() >= this.#retryAt || (isInvalidation && !this.#isChecked);
    if (isDue) {
      this.#checking ??= this.#check().finally(() => {
        this.#checking = undefined;
      });
    }
    await this.#checking;
  }

  async #check(): Promise<void> {
    const { health, store, connection } = this;
    const startedAt = clock.now();
    const needsPing = health.state !== 'up' || startedAt - this.#pingedAt >= PING_INTERVAL;
    if (needsPing) this.#pingedAt = startedAt;
    this.#isChecked = true;
    await health.check(() =>
      this.#firstWait
        .within<unknown>(() => (needsPing ? store.ping?.() : connection?.touch()))
        .catch(() =>
          this.#secondWait.within(async () => {
            await connection?.reconnect();
            await store.ping?.();
          }),
        ),
    );
    const now = clock.now();
    if (health.state !== 'up') this.#retryAt = now + (now - startedAt) * PAUSE_PER_WAIT;
  }
}
