import { problem } from '../../core/http/http-error.js';
import type { Runtime } from '../../core/http/runtime.js';
import type { Awaitable } from '../../core/values.js';
import { MemoryStore } from '../memory/index.js';
import type { StoreSettings } from '../options.js';
import {
  type CachedReply,
  type CacheSlot,
  type Charge,
  EVERY_REPLY,
  type IdempotencyRecord,
  LARGEST_BODY,
  type OptionalMethod,
  type PipelinedStore,
  type SafeStore,
  type Store,
} from '../store.js';
import { Deadlines } from './deadlines.js';
import { Health } from './health.js';
import type { KeySpace } from './key-space.js';
import { OnDemand, type Reconnectable } from './on-demand.js';

const nothing = (): undefined => undefined;

/** Stands before Redis or a user's store, so that its faults cost a request little and lose nothing. */
export class RemoteStore implements SafeStore {
  readonly health: Health;
  readonly isPipelined: boolean;
  readonly #deadlines: Deadlines;
  readonly #local: MemoryStore | undefined;
  readonly #countedLocally = new WeakSet<Charge>();
  #onDemand: OnDemand | undefined;

  constructor(
    private readonly store: Store,
    private readonly keys: KeySpace,
    runtime: Runtime,
    { storeTimeout, onStoreError, memory }: StoreSettings,
    connection?: Reconnectable,
  ) {
    this.isPipelined = connection !== undefined;
    this.#deadlines = new Deadlines(storeTimeout);
    this.#local = onStoreError === 'local' ? new MemoryStore(memory) : undefined;
    this.health = new Health(runtime, {
      ping: () => this.#deadlines.within(() => store.ping?.()),
      clearCache: () => this.#deadlines.within(() => store.invalidate(keys.tags([EVERY_REPLY]))),
    });
    runtime.closers.push(() => this.health.stop());
    runtime.freezables.push({
      freeze: () => {
        this.#onDemand ??= new OnDemand(
          this.health,
          store,
          connection,
          runtime.logger,
          storeTimeout,
        );
        this.#onDemand.freeze();
      },
      thaw: () => this.#onDemand?.thaw(),
      flush: async () => this.#onDemand?.flush(),
      refreshHealth: () => this.#onDemand?.refreshHealth(),
    });
  }

  throttle(charge: Charge, request: object) {
    return this.#attempt(
      () => this.store.throttle(this.keys.charge(charge)),
      () => this.#fallback([charge]).throttle(charge),
      request,
    );
  }

  spend(charges: readonly Charge[], request: object) {
    return this.#attempt(
      () => this.store.spend(charges.map((charge) => this.keys.charge(charge))),
      () => this.#fallback(charges).spend(charges),
      request,
    );
  }

  throttleAndSpend(rate: Charge, quotas: readonly Charge[], request: object) {
    const { store, keys } = this;
    const named = quotas.map((charge) => keys.charge(charge));
    return this.#attempt(
      () => (store as PipelinedStore).throttleAndSpend(keys.charge(rate), named),
      () => this.#fallback([rate, ...quotas]).throttleAndSpend(rate, quotas),
      request,
    );
  }

  read(slot: CacheSlot, request: object) {
    return this.#attempt(() => this.store.read(this.keys.slot(slot)), nothing, request);
  }

  write(slot: CacheSlot, reply: CachedReply, version: string, request: object) {
    if (Buffer.byteLength(reply.body ?? '') > LARGEST_BODY) return undefined;
    const write = () => this.store.write(this.keys.slot(slot), reply, version);
    return this.#attempt(write, nothing, request);
  }

  invalidate(tags: readonly string[], request?: object) {
    const invalidate = () => this.store.invalidate(this.keys.tags(tags));
    const miss = () => {
      this.health.hasMissedInvalidation = true;
    };
    return this.#attempt(invalidate, miss, request, true);
  }

  refundCharge(charge: Charge, request?: object) {
    if (this.#countedLocally.has(charge)) return this.#local?.refundCharge(charge);
    const refund = () => this.store.refundCharge?.(this.keys.charge(charge));
    return this.#attempt(refund, nothing, request);
  }

  resetCounter(charge: Charge) {
    this.#local?.resetCounter(charge);
    const reset = () => this.store.resetCounter?.(this.keys.charge(charge));
    return this.#attempt(reset, () => unavailable('Limits cannot be reset'), undefined);
  }

  claimKey(key: string, record: IdempotencyRecord, lifetime: number, request?: object) {
    const name = this.keys.record(key);
    let wasSent = false;
    const claim = () => {
      wasSent = true;
      return this.store.claimKey?.(name, record, lifetime);
    };
    const refuse = () => {
      // A frozen store takes the claim when it wakes, and should find this right behind it.
      const release = () => this.store.releaseKey?.(name, record.owner);
      if (wasSent && request) this.#deadlines.within(release).catch(nothing);
      return unavailable('The Idempotency-Key cannot be checked');
    };
    return this.#attempt(claim, refuse, request);
  }

  releaseKey(key: string, owner: string) {
    const release = () => this.store.releaseKey?.(this.keys.record(key), owner);
    return this.#attempt(release, () => unavailable('The key cannot be released'), undefined);
  }

  lacks(method: OptionalMethod): boolean {
    return typeof this.store[method] !== 'function';
  }

  /** During an outage no request waits to find that out again. */
  #attempt<T, U>(
    call: () => Awaitable<T>,
    otherwise: () => U,
    request: object | undefined,
    isInvalidation = false,
  ): Awaitable<T | U> {
    if (this.#onDemand) {
      const send = () => this.#deadlines.within(call, request);
      return this.#onDemand.attempt(send, otherwise, isInvalidation);
    }
    if (!this.health.admits(isInvalidation)) return otherwise();
    return this.#deadlines.within(call, request).catch((error) => {
      this.health.fail(error);
      return otherwise();
    });
  }

  #fallback(charges: readonly Charge[]): MemoryStore {
    for (const charge of charges) this.#countedLocally.add(charge);
    return this.#local ?? unavailable('Limits cannot be checked');
  }
}

function unavailable(what: string): never {
  throw problem('store_unavailable', `${what} at the moment`, { headers: { 'retry-after': '1' } });
}
