import { cookiePairs } from '../../../core/http/cookies.js';
import type { Exchange } from '../../../core/http/exchange.js';
import type { Operation, SecurityScheme } from '../../../core/model/operation.js';
import { CallerEncoder } from './caller-encoder.js';
import { digestText, encodeText } from './encode.js';

const LONGEST_PLAIN_STATE = 200;

/**
 * Who is asking, as text: the identity, the whole principal, and a hash of each credential,
 * `Authorization` or `Cookie` that these do not stand for. It is empty for an anonymous caller.
 */
export function callerKey({ security }: Operation): (exchange: Exchange) => string {
  const requirements = security.filter((requirement) => requirement.length > 0);
  const alwaysReads = (reads: (scheme: SecurityScheme) => boolean) =>
    requirements.every((requirement) => requirement.some(({ scheme }) => reads(scheme)));
  const identityIsAuthorization = alwaysReads(readsAuthorization);
  const identityCookies = (requirements[0] ?? [])
    .flatMap(({ scheme }) => cookieOf(scheme) ?? [])
    .filter((name) => alwaysReads((scheme) => cookieOf(scheme) === name));

  const hasOneScheme = new Set(requirements.flat().map(({ scheme }) => scheme.name)).size === 1;

  function headersKey({ identity, req }: Exchange): string {
    let { authorization, cookie } = req.headers;
    if (identity !== undefined && identityIsAuthorization) authorization = undefined;
    if (identity !== undefined && cookie !== undefined && identityCookies.length > 0) {
      cookie = JSON.stringify(
        cookiePairs(cookie).filter(([name]) => !identityCookies.includes(name)),
      );
    }
    if (authorization === undefined && cookie === undefined) return '';
    return digestText(encodeText(authorization ?? '') + (cookie ?? ''));
  }

  /** A principal that is plain data stands for one credential: the one that let it in. */
  function credentialsKey(exchange: Exchange, isPlainData: boolean): string {
    const standsForOne = isPlainData && exchange.identity !== undefined;
    if (!exchange.protection || (standsForOne && hasOneScheme)) return '';
    const credentials = exchange.protection.credentialsOf(exchange);
    const count = new Set(credentials.filter(Boolean)).size;
    return count > (standsForOne ? 1 : 0) ? `+${digestText(JSON.stringify(credentials))}` : '';
  }

  return (exchange) => {
    const { identity } = exchange;
    const { principal } = exchange.context;
    const encoder = new CallerEncoder();
    const state = principal === undefined || principal === true ? '' : encoder.of(principal);
    let key = identity === undefined ? '' : `@${encodeText(identity)}`;
    if (state)
      key += `=${state.length > LONGEST_PLAIN_STATE ? digestText(state) : encodeText(state)}`;
    return key + credentialsKey(exchange, !encoder.incomplete) + headersKey(exchange);
  };
}

function readsAuthorization(scheme: SecurityScheme): boolean {
  if (scheme.type !== 'apiKey') return scheme.type !== 'mutualTLS';
  return scheme.in === 'header' && scheme.key.toLowerCase() === 'authorization';
}

function cookieOf(scheme: SecurityScheme): string | undefined {
  return scheme.type === 'apiKey' && scheme.in === 'cookie' ? scheme.key : undefined;
}
