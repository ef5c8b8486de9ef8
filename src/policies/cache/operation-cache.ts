import type { Exchange } from '../../core/http/exchange.js';
import type { Answer, Next } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import { type Awaitable, isPromise } from '../../core/values.js';
import type { CacheLookup, SafeStore } from '../../stores/store.js';
import type { CacheSettings } from '../extensions.js';
import type { Setup } from '../setup.js';
import { bypassTest } from './bypass.js';
import { conditional } from './conditional.js';
import { Decisions } from './decisions.js';
import { encodeText } from './encode.js';
import { Filler } from './filler.js';
import type { Flight } from './flights.js';
import { type Slot, Slots } from './slots.js';
import { VARY_NOTICE } from './variants.js';

/** The way of a read through the cache. With the memory store, a hit makes no promise. */
export class OperationCache {
  readonly #store: SafeStore;
  readonly #slots: Slots;
  readonly #decisions: Decisions;
  readonly #filler: Filler;
  readonly #asksToBypass: (exchange: Exchange) => boolean;
  readonly #ttl: number;

  constructor(operation: Operation, settings: CacheSettings, setup: Setup) {
    const counts = settings.trackPerformance ? setup.runtime.countsOf(operation) : undefined;
    this.#store = setup.store;
    this.#slots = new Slots(operation, settings, setup);
    this.#decisions = new Decisions(settings, counts);
    this.#filler = new Filler(operation, this.#slots, this.#decisions, setup);
    this.#asksToBypass = bypassTest(settings);
    this.#ttl = settings.ttl;
  }

  serve(exchange: Exchange, next: Next): Awaitable<Answer> {
    if (this.#asksToBypass(exchange)) return this.#passOn(exchange, next, 'bypassed');
    const inputs = this.#slots.inputsOf(exchange);
    return isPromise(inputs)
      ? inputs.then((settled) => this.#where(exchange, next, settled))
      : this.#where(exchange, next, inputs);
  }

  #passOn(exchange: Exchange, next: Next, why: 'bypassed' | 'unkeyed' | 'outage') {
    this.#decisions.forwarded(exchange, why);
    return next(exchange);
  }

  #where(exchange: Exchange, next: Next, inputs: string | undefined): Awaitable<Answer> {
    if (inputs === undefined) return this.#passOn(exchange, next, 'unkeyed');
    // Each server may have routes of its own, or stand for a tenant.
    const server = exchange.server && `/${encodeText(exchange.server)}`;
    return this.#lookUp(exchange, next, this.#slots.slotFor(exchange, server + inputs));
  }

  #lookUp(exchange: Exchange, next: Next, slot: Slot): Awaitable<Answer> {
    const found = this.#store.read(slot, exchange);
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
      this.#decisions.hit(exchange, age);
      return conditional(exchange, reply);
    }
    const flight = this.#filler.flights.find(slot.key, version);
    return flight
      ? this.#wait(exchange, next, slot, flight)
      : this.#filler.lead(exchange, next, slot, version);
  }

  async #wait(exchange: Exchange, next: Next, slot: Slot, flight: Flight): Promise<Answer> {
    const landing = await flight.join();
    // An error, or a reply that may not be stored, is the leader's alone.
    if (landing === undefined) return this.#filler.lead(exchange, next, slot, flight.version);
    const own = this.#slots.current(slot, exchange);
    if (landing === 'abandoned' || landing.key !== own.key) {
      if (exchange.abandoned) throw exchange.signal.reason;
      return this.#lookUp(exchange, next, own);
    }
    this.#decisions.forwarded(exchange, 'collapsed');
    return conditional(exchange, landing.reply);
  }
}
