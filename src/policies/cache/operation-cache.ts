import type { Exchange } from '../../core/http/exchange.js';
import type { Answer, Next } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import { type Awaitable, isPromise } from '../../core/values.js';
import type { CacheLookup, SafeStore } from '../../stores/store.js';
import type { CacheSettings } from '../extensions.js';
import type { Setup } from '../setup.js';
import { bypassTest } from './bypass.js';
import { CacheStatus } from './cache-status.js';
import { conditional } from './conditional.js';
import { Filler } from './filler.js';
import { type Slot, Slots } from './key/slots.js';
import { VARY_NOTICE } from './key/variants.js';
import type { SharedCall } from './shared-calls.js';

interface EarlyRead {
  readonly slot: Slot;
  readonly found: Awaitable<CacheLookup | undefined>;
}

/** The way of a read through the cache. With the memory store, a hit makes no promise. */
export class OperationCache {
  readonly #store: SafeStore;
  readonly #slots: Slots;
  readonly #cacheStatus: CacheStatus;
  readonly #filler: Filler;
  readonly #asksToBypass: (exchange: Exchange) => boolean;
  readonly #ttl: number;
  readonly #earlyReads: WeakMap<Exchange, EarlyRead> | undefined;

  constructor(operation: Operation, settings: CacheSettings, setup: Setup) {
    const counts = settings.trackPerformance ? setup.runtime.countsOf(operation) : undefined;
    this.#store = setup.store;
    this.#slots = new Slots(operation, settings, setup);
    this.#cacheStatus = new CacheStatus(settings, counts);
    this.#filler = new Filler(operation, this.#slots, this.#cacheStatus, setup);
    this.#asksToBypass = bypassTest(settings);
    this.#ttl = settings.ttl;
    // A `key` function must not be called for a request that a quota refuses.
    this.#earlyReads = setup.store.isPipelined && !settings.key ? new WeakMap() : undefined;
  }

  /** Begins the read that `serve` would make. No code of the user's may run between the two. */
  readAhead(exchange: Exchange): void {
    if (!this.#earlyReads || this.#asksToBypass(exchange)) return;
    try {
      const inputs = this.#slots.inputsOf(exchange);
      if (typeof inputs !== 'string') return;
      const slot = this.#slots.slotFor(exchange, inputs);
      this.#earlyReads.set(exchange, { slot, found: this.#store.read(slot, exchange) });
    } catch {
      // An input's getter or `toJSON` has thrown. It will again in `serve`, if that is reached.
    }
  }

  serve(exchange: Exchange, next: Next): Awaitable<Answer> {
    const early = this.#earlyReads?.get(exchange);
    if (early) {
      // Middleware may call `next` again, much later.
      this.#earlyReads?.delete(exchange);
      return this.#useWhenRead(exchange, next, early.slot, early.found);
    }
    if (this.#asksToBypass(exchange)) return this.#passOn(exchange, next, 'bypassed');
    const inputs = this.#slots.inputsOf(exchange);
    return isPromise(inputs)
      ? inputs.then((settled) => this.#serveFor(exchange, next, settled))
      : this.#serveFor(exchange, next, inputs);
  }

  #passOn(exchange: Exchange, next: Next, why: 'bypassed' | 'unkeyed' | 'outage') {
    this.#cacheStatus.forwarded(exchange, why);
    return next(exchange);
  }

  #serveFor(exchange: Exchange, next: Next, inputs: string | undefined): Awaitable<Answer> {
    if (inputs === undefined) return this.#passOn(exchange, next, 'unkeyed');
    return this.#lookUp(exchange, next, this.#slots.slotFor(exchange, inputs));
  }

  #lookUp(exchange: Exchange, next: Next, slot: Slot): Awaitable<Answer> {
    return this.#useWhenRead(exchange, next, slot, this.#store.read(slot, exchange));
  }

  #useWhenRead(exchange: Exchange, next: Next, slot: Slot, found: EarlyRead['found']) {
    return isPromise(found)
      ? found.then((settled) => this.#use(exchange, next, slot, settled))
      : this.#use(exchange, next, slot, found);
  }

  #use(exchange: Exchange, next: Next, slot: Slot, found?: CacheLookup): Awaitable<Answer> {
    if (!found) return this.#passOn(exchange, next, 'outage');
    const { reply, age, version } = found;
    if (reply?.status === VARY_NOTICE) {
      this.#slots.variants.learnFrom(reply);
      const variant = this.#slots.current(slot, exchange);
      if (variant.key !== slot.key) return this.#lookUp(exchange, next, variant);
    } else if (reply && (age < this.#ttl || !exchange.appRoute)) {
      // A stale one is of no use with an app's route, which cannot run without a client.
      if (age >= this.#ttl) this.#filler.refresh(exchange, next, slot, version, reply.status);
      this.#cacheStatus.hit(exchange, age);
      return conditional(exchange, reply);
    }
    const call = this.#filler.sharedCalls.find(slot.key, version);
    return call
      ? this.#wait(exchange, next, slot, call)
      : this.#filler.fill(exchange, next, slot, version);
  }

  async #wait(exchange: Exchange, next: Next, slot: Slot, call: SharedCall): Promise<Answer> {
    const keyed = await call.join();
    // An error, or a reply that may not be stored, is the leader's alone.
    if (keyed === undefined) return this.#filler.fill(exchange, next, slot, call.version);
    const own = this.#slots.current(slot, exchange);
    if (keyed === 'abandoned' || keyed.key !== own.key) {
      if (exchange.abandoned) throw exchange.signal.reason;
      return this.#lookUp(exchange, next, own);
    }
    this.#cacheStatus.forwarded(exchange, 'collapsed');
    return conditional(exchange, keyed.reply);
  }
}
