import type { Exchange } from '../../core/http/exchange.js';
import { type Answer, discard, isStream, type Next } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import type { CachedReply, SafeStore } from '../../stores/store.js';
import { httpCacheHeaders } from '../http-cache.js';
import type { Setup } from '../setup.js';
import type { CacheStatus } from './cache-status.js';
import { conditional } from './conditional.js';
import { mayGainHeaders, onFinalHeaders } from './final-headers.js';
import { watching } from './key/attachments.js';
import type { Slot, Slots } from './key/slots.js';
import { Refreshes } from './refreshes.js';
import { type KeyedReply, SharedCalls } from './shared-calls.js';
import {
  type FinalHeaders,
  finalHeadersCheck,
  toCached,
  varyOf,
  whyNotStorable,
} from './storable.js';

/** Calls one operation's handler for a reply that is missing or stale, and stores it if it may. */
export class Filler {
  readonly sharedCalls = new SharedCalls();
  readonly #store: SafeStore;
  readonly #refreshes: Refreshes;
  readonly #checkFinalHeaders: ReturnType<typeof finalHeadersCheck>;

  constructor(
    operation: Operation,
    private readonly slots: Slots,
    private readonly cacheStatus: CacheStatus,
    { store, runtime }: Setup,
  ) {
    this.#store = store;
    this.#refreshes = new Refreshes(operation);
    this.#checkFinalHeaders = finalHeadersCheck(httpCacheHeaders(operation, runtime.faults));
  }

  async fill(exchange: Exchange, next: Next, slot: Slot, version: string): Promise<Answer> {
    const call = this.sharedCalls.start(slot.key, exchange, version);
    const drop = (reason: string) => {
      this.cacheStatus.forwarded(exchange, 'miss', reason);
      this.sharedCalls.end(slot.key, call, undefined);
    };
    let answer: Answer;
    try {
      answer = await watching(slot.attachments, exchange, next);
    } catch (error) {
      drop('it failed');
      throw error;
    }
    const whyNot = whyNotStorable(answer, exchange, slot);
    if (whyNot) {
      drop(whyNot);
      return answer;
    }
    const reply = toCached(answer);
    const vary = varyOf(answer, exchange);
    const keep = async (late?: FinalHeaders) => {
      if (late?.whyNot) return drop(late.whyNot);
      const keyed = this.#keyedReply(reply, [...vary, ...(late?.vary ?? [])], slot, exchange);
      if (!keyed) return drop('it varies by too much');
      this.cacheStatus.forwarded(exchange, 'stored');
      call.finish(keyed);
      await this.#write(keyed, slot, version, exchange);
      this.sharedCalls.end(slot.key, call, keyed);
    };
    if (mayGainHeaders(exchange.res)) {
      exchange.hold();
      onFinalHeaders(exchange, (areSent) => {
        keep(this.#checkFinalHeaders(exchange, slot, reply.status, areSent))
          .catch((error) => exchange.log.error({ err: error }, 'A reply could not be cached'))
          .finally(() => exchange.release());
      });
    } else {
      await keep();
    }
    return conditional(exchange, reply);
  }

  /** Its reply passes no middleware, so the headers of the request that began it stand in. */
  refresh(exchange: Exchange, next: Next, slot: Slot, version: string, status: number): void {
    const { attachments } = slot;
    this.#refreshes.start(slot.key, exchange, async (copy) => {
      const areSent = await new Promise<boolean>((resolve) => onFinalHeaders(exchange, resolve));
      const late = this.#checkFinalHeaders(exchange, slot, status, areSent);
      if (late.whyNot) return;
      const answer = await watching(attachments, copy, next);
      if (isStream(answer.body)) discard(answer.body);
      // A handler that has written to `req.session` would have had a cookie set.
      if (whyNotStorable(answer, copy, slot) || attachments?.haveChanged(copy)) return;
      const vary = [...varyOf(answer, copy), ...late.vary];
      const keyed = this.#keyedReply(toCached(answer), vary, slot, copy);
      if (keyed) await this.#write(keyed, slot, version, copy);
    });
  }

  /** The reply under the key of its variant, unless it varies by too much. */
  #keyedReply(reply: CachedReply, vary: string[], slot: Slot, exchange: Exchange): KeyedReply {
    if (!this.slots.variants.learn(vary, slot.attachments?.read)) return undefined;
    return { key: this.slots.current(slot, exchange).key, reply };
  }

  async #write(
    { key, reply }: NonNullable<KeyedReply>,
    slot: Slot,
    version: string,
    request: object,
  ) {
    const notice = this.slots.variants.notice();
    await Promise.all([
      key !== slot.key && this.#store.write(slot, notice, version, request),
      this.#store.write({ ...slot, key }, reply, version, request),
    ]);
  }
}
