import type { Exchange } from '../../core/http/exchange.js';
import { isObject, type JsonObject } from '../../core/values.js';

const OPENER_POLICY = 'cross-origin-opener-policy';
const CONTENT_POLICY = 'content-security-policy';

/**
 * The popup of "Authorize" hands its token to the page that opened it. `Cross-Origin-Opener-Policy:
 * same-origin`, which helmet sets, cuts that tie once the popup shows another origin.
 */
export function popupHeaders(document: () => JsonObject) {
  function relax({ req, res }: Exchange, policy: string): void {
    if (!res.hasHeader(OPENER_POLICY) || res.getHeader(OPENER_POLICY) === 'unsafe-none') return;
    const hosts = [req.headers.host, req.headers['x-forwarded-host']];
    // A sign-in page on this origin has the same policy, and keeps the tie only if all three have.
    const isElsewhere = (url: string) =>
      /^(https?:)?\/\//i.test(url) && !hosts.includes(url.split(/[/?#]/)[2]);
    if (signInUrls(document()).some(isElsewhere)) res.setHeader(OPENER_POLICY, policy);
  }

  return {
    forPage: (exchange: Exchange) => relax(exchange, 'same-origin-allow-popups'),
    /** For where the popup comes back to. */
    forRedirect(exchange: Exchange): void {
      relax(exchange, 'unsafe-none');
      const { res } = exchange;
      const policy = res.getHeader(CONTENT_POLICY);
      // Over plain HTTP, this directive would send the browser to a port that has no script.
      if (typeof policy !== 'string') return;
      res.setHeader(CONTENT_POLICY, policy.replace(/upgrade-insecure-requests;?/i, ''));
    },
  };
}

function signInUrls({ components }: JsonObject): string[] {
  const urlsIn = (value: unknown): string[] =>
    Object.entries(isObject(value) ? value : {}).flatMap(([key, member]) =>
      key === 'authorizationUrl' || key === 'openIdConnectUrl' ? String(member) : urlsIn(member),
    );
  return urlsIn(isObject(components) ? components.securitySchemes : undefined);
}
