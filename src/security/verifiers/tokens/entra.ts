import type { JWTPayload } from 'jose';
import { problem } from '../../../core/http/http-error.js';
import { oneOrMany, scalar } from '../../../core/settings/types.js';
import { scopesIn } from '../scopes.js';
import type { KeyCheck } from './keys.js';
import { invalidClaim, isUri, notAnAccessToken, type Profile } from './profiles.js';

/** Stands in the issuer, and in the `issuer` of keys, that all tenants share. */
const ANY_TENANT = /\{tenantid\}/i;
const SHARED_ENDPOINT = /\/(common|organizations)\//i;
const DEFAULT_APP_URI = /^api:\/\/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const NEEDS_TENANTS =
  "this issuer serves every Entra tenant. Set profile: 'entra', and list the IDs of those that may call in tenants.";

export const tenantIds = oneOrMany(
  scalar('a tenant ID, as in the "tid" claim', undefined, (value) =>
    typeof value === 'string' && /^(?!(common|organizations|consumers)$)[\w-]+$/i.test(value)
      ? value.toLowerCase()
      : undefined,
  ),
);

export const isMultiTenant = (issuer: string): boolean => ANY_TENANT.test(issuer);

export const isSharedEndpoint = (url: string): boolean =>
  SHARED_ENDPOINT.test(new URL(url).pathname);

/** Microsoft Entra ID, with tokens of version 1.0 or 2.0. */
export const entra: Profile = {
  checksIssuer: true,
  check(claims, { issuer, tenants }) {
    const tenant = typeof claims.tid === 'string' ? claims.tid : '';
    if (!tenants && issuer?.some(isMultiTenant)) throw new Error(`No tenants: ${NEEDS_TENANTS}`);
    if (tenants && !tenants.includes(tenant.toLowerCase())) throw invalidClaim('tid');
    if (issuer && !issuer.some((name) => name.replace(ANY_TENANT, () => tenant) === claims.iss)) {
      throw invalidClaim('iss');
    }
    if (isIdToken(claims)) throw notAnAccessToken();
  },
  grants(scope, { scp, roles }, { audience = [] }) {
    const granted = scopesIn(scp, roles);
    const name = withoutResource(scope, audience);
    // A client asks for `.default` to get whatever it has been granted.
    return name === '.default' ? granted.length > 0 : granted.includes(name);
  },
};

/**
 * An ID token has the audience of an access token where one registration is both client and API,
 * and may have `roles`. But it has no `scp`, and never names a client, as every access token does.
 */
function isIdToken({ scp, azp, appid, idtyp, nonce, ver, name }: JWTPayload): boolean {
  if (scp !== undefined) return false;
  if (nonce !== undefined) return true;
  return (azp ?? appid ?? idtyp) === undefined && (ver ?? name) !== undefined;
}

/** A client asks for `api://shop/Books.Read`, and the token then says `Books.Read`. */
function withoutResource(scope: string, audience: readonly string[]): string {
  const own = audience
    .flatMap((name) => (isUri(name) ? name.replace(/\/?$/, '/') : [`api://${name}/`, `${name}/`]))
    .filter((prefix) => scope.startsWith(prefix));
  if (own.length > 0) return scope.slice(Math.max(...own.map(({ length }) => length)));
  // A client ID does not tell which URI its API goes by, unless that URI holds another's ID.
  const [, resource, name] = /^(\w+:\/\/.+)\/([^/]+)$/.exec(scope) ?? [];
  const mayBeOwn = resource && !audience.some(isUri) && !DEFAULT_APP_URI.test(resource);
  return (mayBeOwn && name) || scope;
}

/** Entra publishes all keys together, and marks those that may sign for one tenant alone. */
export const checkKeyTenant: KeyCheck = (keys, kid, { tid }) => {
  const signsForTenant = ({ issuer }: (typeof keys)[number]) =>
    typeof issuer !== 'string' || isMultiTenant(issuer) || issuer.split('/').includes(`${tid}`);
  const isAllowed =
    kid === undefined
      ? keys.every(signsForTenant)
      : keys.some((key) => key.kid === kid && signsForTenant(key));
  if (!isAllowed) throw problem('unauthorized', "The token's key is that of another tenant");
};
