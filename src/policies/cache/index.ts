import type { Exchange } from '../../core/http/exchange.js';
import type { StageBuilder } from '../../core/http/stage.js';
import { readExtension } from '../../core/model/extension.js';
import type { Operation } from '../../core/model/operation.js';
import { EVERY_REPLY } from '../../stores/store.js';
import { cacheExtension } from '../extensions.js';
import { declaresItself, isRead } from '../scope.js';
import type { Setup } from '../setup.js';
import { OperationCache } from './operation-cache.js';
import { userTag } from './tags/index.js';

/**
 * Removes cached replies, on every instance that shares the store.
 *
 * @example
 * await api.cache.invalidate('book:7');
 */
export interface CacheControl {
  /** Removes the replies that carry this tag, in any spelling of the path values in it. */
  invalidate(tag: string): Promise<void>;
  /** Removes all of this API's replies. Rate limits and quotas keep their counts. */
  clear(): Promise<void>;
}

export function createCache(setup: Setup) {
  const { faults } = setup.runtime;
  const caches = new Map<Operation | undefined, OperationCache>();
  const stage: StageBuilder = (operation) => {
    const settings = readExtension(cacheExtension, operation, faults);
    if (!settings) return undefined;
    if (isRead(operation)) {
      const cache = new OperationCache(operation, settings, setup);
      caches.set(operation, cache);
      return (exchange, next) => cache.serve(exchange, next);
    }
    if (declaresItself(operation, cacheExtension)) {
      const message = `x-cache does nothing on a ${operation.method}: only GET, HEAD and QUERY are cached.`;
      faults.warn('invalid_extension', message, operation.where.at(cacheExtension.name));
    }
    return undefined;
  };
  const readAhead = (exchange: Exchange) => caches.get(exchange.operation)?.readAhead(exchange);
  return { stage, readAhead };
}

export function cacheControl({ store, readTags }: Setup): CacheControl {
  return {
    async invalidate(tag) {
      if (typeof tag !== 'string') throw new TypeError('cache.invalidate takes one tag, as text');
      await store.invalidate(readTags.spellingsOf([userTag(tag)]));
    },
    clear: async () => store.invalidate([EVERY_REPLY]),
  };
}
