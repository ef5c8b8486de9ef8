import type { Exchange } from '../../core/http/exchange.js';
import type { PolicyCounts } from '../../core/http/runtime.js';
import type { CacheSettings } from '../extensions.js';

/** The parameters of `Cache-Status` (RFC 9211) for each request that no stored reply answers. */
const FORWARDED = {
  miss: 'specwire; fwd=miss',
  stored: 'specwire; fwd=miss; stored',
  collapsed: 'specwire; fwd=miss; collapsed',
  bypassed: 'specwire; fwd=request',
  unkeyed: 'specwire; fwd=bypass; detail=no-key',
  outage: 'specwire; fwd=bypass; detail=store-unavailable',
};

/** Tells the client, the monitor and the log what the cache of one operation has decided. */
export class CacheStatus {
  constructor(
    private readonly settings: CacheSettings,
    private readonly counts: PolicyCounts | undefined,
  ) {}

  hit(exchange: Exchange, age: number): void {
    const left = this.settings.ttl - age;
    exchange.addHeader('age', String(Math.floor(age / 1000)));
    exchange.addHeader('cache-status', `specwire; hit; ttl=${Math.floor(left / 1000)}`);
    if (this.counts) this.counts.cacheHits++;
    if (this.settings.debug) log(exchange, left > 0 ? 'hit' : 'stale');
  }

  forwarded(exchange: Exchange, decision: keyof typeof FORWARDED, reason?: string): void {
    exchange.addHeader('cache-status', FORWARDED[decision]);
    // A collapsed request has saved a handler call, as a hit does.
    if (this.counts && decision === 'collapsed') this.counts.cacheHits++;
    else if (this.counts && decision !== 'bypassed') this.counts.cacheMisses++;
    if (this.settings.debug) log(exchange, decision === 'stored' ? 'miss' : decision, reason);
  }
}

function log(exchange: Exchange, cache: string, notStored?: string): void {
  exchange.log.info({ cache, notStored }, `Cache: ${cache}`);
}
