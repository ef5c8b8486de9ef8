import type { Exchange } from '../core/http/exchange.js';
import type { Answer, StageBuilder } from '../core/http/stage.js';
import { readExtension } from '../core/model/extension.js';
import type { Operation, SecurityScheme } from '../core/model/operation.js';
import type { Faults } from '../core/settings/faults.js';
import type { SourceLocation } from '../core/settings/source-location.js';
import { quote } from '../core/settings/suggest.js';
import { isPromise } from '../core/values.js';
import { httpCacheExtension } from './extensions.js';
import { setsCacheControl } from './scope.js';
import type { Setup } from './setup.js';

/** Each lets a shared cache keep a reply to a request with credentials (RFC 9111, 3.5). */
const FOR_SHARED_CACHES = /(?:^|,) *(public|s-maxage)(?=$|[ ,=])/i;

export interface HttpCacheHeaders {
  readonly cacheControl: string;
  /** The headers that carry the operation's credentials. It may be empty. */
  readonly vary: string;
}

export function httpCacheHeaders(
  operation: Operation,
  faults: Faults,
): HttpCacheHeaders | undefined {
  const cacheControl = readExtension(httpCacheExtension, operation, faults);
  if (cacheControl === undefined || !setsCacheControl(operation, cacheControl)) return undefined;
  const headers = operation.security.flat().flatMap(({ scheme }) => headerOf(scheme) ?? []);
  return { cacheControl, vary: [...new Set(headers)].join(', ') };
}

/** Sets `Cache-Control` on a reply that is no error and has none of its own, and `Vary` on any. */
export function httpCacheStage({ runtime: { faults } }: Setup): StageBuilder {
  const warned = new Set<string>();

  function warnOfSharing({ id, security, extensions, where }: Operation, cacheControl: string) {
    const directive = FOR_SHARED_CACHES.exec(cacheControl)?.[1];
    const at: SourceLocation = extensions.get(httpCacheExtension.name)?.where ?? where;
    const key = `${at.source.name}#${at.pointer}`;
    if (!directive || security.flat().length === 0 || warned.has(key)) return;
    warned.add(key);
    faults.warn(
      'invalid_extension',
      `x-http-cache says ${quote(directive)} for the secured operation ${quote(id)}, so a proxy or CDN ` +
        'may serve its replies without a check of the credential. Write "private", or a duration.',
      at,
    );
  }

  return (operation) => {
    const headers = httpCacheHeaders(operation, faults);
    if (!headers) return undefined;
    const { cacheControl, vary } = headers;
    warnOfSharing(operation, cacheControl);
    const label = (exchange: Exchange, answer: Answer) => {
      const isSet =
        answer.headers['cache-control'] !== undefined || exchange.res.hasHeader('cache-control');
      if (answer.status < 400 && !isSet) exchange.addHeader('cache-control', cacheControl);
      if (vary) exchange.addHeader('vary', vary);
      return answer;
    };
    return (exchange, next) => {
      const answer = next(exchange);
      return isPromise(answer)
        ? answer.then((settled) => label(exchange, settled))
        : label(exchange, answer);
    };
  };
}

/** A key in the query is part of the URL, and a certificate travels in no header. */
function headerOf(scheme: SecurityScheme): string | undefined {
  if (scheme.type === 'mutualTLS') return undefined;
  if (scheme.type !== 'apiKey') return 'Authorization';
  return { header: scheme.key, cookie: 'Cookie', query: undefined }[scheme.in];
}
