import type { Exchange } from '../../core/http/exchange.js';
import { type Answer, isStream } from '../../core/http/stage.js';
import { isUint8Array } from '../../core/values.js';
import type { CachedReply } from '../../stores/store.js';
import type { HttpCacheHeaders } from '../http-cache.js';
import { entityTag } from './conditional.js';
import type { Slot } from './key/slots.js';
import { membersOf } from './key/variants.js';

/** Why this answer must not be stored, if it must not. */
export function whyNotStorable(answer: Answer, exchange: Exchange, slot: Slot): string | undefined {
  const { status, headers, body } = answer;
  const { req, res } = exchange;
  if (answer.alreadySent) return 'the handler wrote to res';
  if (status < 200 || status > 299 || status === 206) return `the status is ${status}`;
  if (isStream(body)) return 'it is a stream';
  if (exchange.abandoned) return 'the request was given up, so it may be partial';
  const answersHeadOnly = req.method === 'HEAD' && exchange.operation?.method !== 'HEAD';
  if (answersHeadOnly && !body?.length && status !== 204) return 'it has no body for a GET';
  const cookie = headers['set-cookie'] ?? res.getHeader('set-cookie');
  const cacheControl = headers['cache-control'] ?? res.getHeader('cache-control');
  return whyHeadersForbid(cookie, cacheControl, slot);
}

/** The headers that the reply varies by, a middleware's included. CORS is set per request. */
export function varyOf(answer: Answer, { res }: Exchange): string[] {
  const ofMiddleware = membersOf(res.getHeader('vary')).filter((name) => name !== 'origin');
  return [...membersOf(answer.headers.vary), ...ofMiddleware];
}

export interface FinalHeaders {
  readonly whyNot: string | undefined;
  readonly vary: readonly string[];
}

/** Checks the headers as they leave. Those of `x-http-cache` speak to clients, and do not count. */
export function finalHeadersCheck(own: HttpCacheHeaders | undefined) {
  // A stored body is the one from before compression.
  const harmless = ['origin', 'accept-encoding', ...membersOf(own?.vary)];
  return ({ res }: Exchange, slot: Slot, status: number, areSent: boolean): FinalHeaders => {
    if (!areSent || (res.statusCode !== status && res.statusCode !== 304)) {
      return { whyNot: 'it was not sent', vary: [] };
    }
    const cacheControl = res.getHeader('cache-control');
    const ofOthers = cacheControl === own?.cacheControl ? undefined : cacheControl;
    return {
      whyNot: whyHeadersForbid(res.getHeader('set-cookie'), ofOthers, slot),
      vary: membersOf(res.getHeader('vary')).filter((name) => !harmless.includes(name)),
    };
  };
}

function whyHeadersForbid(cookie: unknown, cacheControl: unknown, { isPrivate }: Slot) {
  // Even a cookie that is not in the answer may open a session that the body is about.
  if (membersOf(cookie).length > 0) return 'it sets a cookie';
  const directives = membersOf(cacheControl).map((directive) => directive.split('=')[0]);
  if (directives.includes('no-store')) return 'it is marked no-store';
  if (directives.includes('private') && !isPrivate) return 'it is marked private';
  return undefined;
}

/** For an answer that may be stored. */
export function toCached(answer: Answer): CachedReply {
  const { status, headers, body } = answer as CachedReply;
  const { age: _age, date: _date, 'cache-status': _status, ...lasting } = headers;
  return {
    status,
    headers: { etag: headers.etag ?? entityTag({ status, headers, body }), ...lasting },
    // The handler may use its buffer again, and a small one keeps a whole pool alive.
    body: isUint8Array(body) ? new Uint8Array(body) : body,
  };
}
