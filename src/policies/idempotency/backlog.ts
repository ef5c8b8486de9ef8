import type { Runtime } from '../../core/http/runtime.js';
import { clock } from '../../core/time/clock.js';
import { every } from '../../core/time/real-timers.js';

interface Pending {
  readonly write: () => Promise<void>;
  readonly expiresAt: number;
  attempts: number;
}

const INTERVAL = 50;
/** Each failure starts an outage, so one record that the store cannot take must not go on for long. */
const MOST_ATTEMPTS = 5;

/**
 * The ends of claims that met an outage, kept until the store is back. It stays small, since no new
 * key is taken meanwhile.
 */
export class Backlog {
  readonly #pending = new Set<Pending>();
  #stop: (() => void) | undefined;
  #sending: Promise<unknown> | undefined;
  #isClosed = false;

  constructor(private readonly runtime: Runtime) {
    runtime.closers.push(async () => {
      this.#isClosed = true;
      await this.#send();
      for (const one of this.#pending) this.#drop(one);
    });
    runtime.freezables.push({ flush: () => this.#send() });
  }

  /** Resolves after the first attempt. Later ones are made for at most `lifetime`. */
  async deliver(lifetime: number, write: () => Promise<void>): Promise<void> {
    try {
      await write();
    } catch {
      const one = { write, expiresAt: clock.now() + lifetime, attempts: 1 };
      if (this.#isClosed) return this.#drop(one);
      this.#pending.add(one);
      this.#stop ??= every(INTERVAL, () => this.#isStoreAway() || this.#send());
    }
  }

  async #send(): Promise<void> {
    this.#sending ??= Promise.all([...this.#pending].map((one) => this.#attempt(one))).finally(
      () => {
        this.#sending = undefined;
      },
    );
    await this.#sending;
  }

  async #attempt(one: Pending): Promise<void> {
    if (clock.now() >= one.expiresAt) return this.#forget(one);
    if (!this.#isStoreAway()) one.attempts++;
    await one.write().then(
      () => this.#forget(one),
      () => one.attempts < MOST_ATTEMPTS || this.#drop(one),
    );
  }

  #isStoreAway(): boolean {
    return this.runtime.degraded.has('store');
  }

  #drop(one: Pending): void {
    this.#forget(one);
    this.runtime.logger.error(
      'The outcome of a request with an Idempotency-Key did not reach the store, so a retry may run it again',
    );
  }

  #forget(one: Pending): void {
    this.#pending.delete(one);
    if (this.#pending.size > 0) return;
    this.#stop?.();
    this.#stop = undefined;
  }
}
