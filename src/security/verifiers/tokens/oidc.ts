import { object } from '../../../core/settings/types.js';
import { type VerifierInfo, withInfo } from '../../verifier-info.js';
import type { TokenClaims, TokenVerifier } from './claims.js';
import { isSharedEndpoint, NEEDS_TENANTS } from './entra.js';
import { cleartextWarning, IssuerDocument, isWebUrl } from './issuer-document.js';
import { type Keys, publishedKeys } from './keys.js';
import {
  KEY_ALGORITHMS,
  keyCheckOf,
  names,
  readRules,
  type TokenOptions,
  type TokenRules,
  tokenFields,
} from './options.js';
import { VerifiedTokens } from './verified-tokens.js';
import { requireTokenScopes } from './verify.js';

/** `issuer` defaults to the one that discovery names. */
export interface OidcOptions extends TokenOptions {
  audience: TokenOptions['audience'];
}

interface Provider {
  readonly issuer: string;
  readonly keysUrl: string;
  readonly keys: Keys;
  readonly tokens: VerifiedTokens;
}

/**
 * A verifier for an `openIdConnect` scheme. It finds the issuer and its keys through the scheme's
 * `openIdConnectUrl`, on first use, and then checks tokens as `jwt` does.
 *
 * @example
 * security: { login: oidc({ audience: 'https://shop.example' }) }
 */
export function oidc<Claims extends object = TokenClaims>(
  options: OidcOptions,
): TokenVerifier<Claims> {
  const type = object({ ...tokenFields(KEY_ALGORITHMS), audience: names });
  const rules = readRules('oidc', type, options);
  const providers = new Map<string, IssuerDocument<Provider>>();

  function providerAt(url: string | undefined): IssuerDocument<Provider> {
    const known = providers.get(url as string);
    if (known) return known;
    if (!isWebUrl(url)) throw new Error('oidc needs a scheme with a whole openIdConnectUrl');
    const provider = discover(url, rules);
    providers.set(url, provider);
    return provider;
  }

  const verify: TokenVerifier<object> = async (token, { scopes, scheme }) => {
    const { tokens } = await providerAt(scheme.openIdConnectUrl).current();
    const claims = await tokens.claimsOf(token);
    requireTokenScopes(claims, scopes, rules);
    return claims;
  };
  return withInfo(verify as TokenVerifier<Claims>, (scheme) =>
    scheme.type === 'openIdConnect' && isWebUrl(scheme.openIdConnectUrl)
      ? infoFor(scheme.openIdConnectUrl, rules)
      : { error: 'oidc needs type: openIdConnect and a whole openIdConnectUrl. Else use jwt.' },
  );
}

function infoFor(url: string, { issuer, tenants, profile }: TokenRules): VerifierInfo {
  const lacksTenants = !issuer && !tenants && isSharedEndpoint(url);
  const isMicrosoft = new URL(url).hostname === 'login.microsoftonline.com';
  return {
    issuers: issuer,
    hasTenants: tenants !== undefined,
    error: lacksTenants && profile === 'entra' && NEEDS_TENANTS,
    warning: cleartextWarning(url) ?? (lacksTenants && isMicrosoft && !profile && NEEDS_TENANTS),
  };
}

function discover(url: string, rules: TokenRules): IssuerDocument<Provider> {
  let known: Provider | undefined;
  return new IssuerDocument(url, ({ issuer, jwks_uri: keysUrl }) => {
    if (typeof issuer !== 'string' || issuer === '' || !isWebUrl(keysUrl)) {
      throw new Error('It names no issuer or no jwks_uri');
    }
    if (cleartextWarning(keysUrl) && !cleartextWarning(url)) {
      throw new Error('Its jwks_uri is not an https URL');
    }
    if (known?.keysUrl === keysUrl && known.issuer === issuer) return known;
    const keys =
      known?.keysUrl === keysUrl ? known.keys : publishedKeys(keysUrl, keyCheckOf(rules));
    const tokens = new VerifiedTokens(keys, { ...rules, issuer: rules.issuer ?? [issuer] });
    known = { issuer, keysUrl, keys, tokens };
    return known;
  });
}
