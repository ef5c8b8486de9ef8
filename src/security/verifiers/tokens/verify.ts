import type { JWTPayload, JWTVerifyOptions, KeyInput } from 'jose';
import { HttpError, problem } from '../../../core/http/http-error.js';
import { lazy } from '../../../core/values.js';
import { requireGranted, requireScopes } from '../scopes.js';
import { entra } from './entra.js';
import type { KeyFinder, Keys } from './keys.js';
import type { TokenRules } from './options.js';
import { cognito, invalidClaim, notAnAccessToken, type Profile, rfc9068 } from './profiles.js';

const PROFILES = { rfc9068, cognito, entra };

const profileOf = ({ profile }: TokenRules): Profile | undefined => profile && PROFILES[profile];

/** Throws the 403 unless the token has every scope. */
export function requireTokenScopes(
  claims: JWTPayload,
  scopes: readonly string[],
  rules: TokenRules,
): void {
  const grants = profileOf(rules)?.grants;
  if (grants) requireGranted(scopes, (scope) => grants(scope, claims, rules), true);
  else requireScopes(claims, scopes, true);
}

const loadJose = lazy(() => import('jose'));

/** The claims of a valid token. Anything else is a 401 that says why, and never quotes the token. */
export async function claimsOf(
  token: string,
  { key }: Keys,
  rules: TokenRules,
): Promise<JWTPayload> {
  const { issuer, audience, algorithms, clockTolerance } = rules;
  const profile = profileOf(rules);
  const { decodeProtectedHeader, jwtVerify, errors } = await loadJose();
  const options: JWTVerifyOptions = {
    typ: profile?.type,
    issuer: profile?.checksIssuer ? undefined : issuer,
    audience: profile?.checksAudience ? undefined : audience,
    algorithms,
    clockTolerance: clockTolerance / 1000,
    requiredClaims: ['exp'],
  };
  // jose could call a finder itself, but would first clone the header and the token, which is slow.
  const verifyWithFound = async (find: KeyFinder) => {
    const header = decodeProtectedHeader(token);
    if (!algorithms.includes(header.alg as string)) throw new errors.JOSEAlgNotAllowed();
    try {
      return await jwtVerify(token, await find(header, token), options);
    } catch (error) {
      // A token without `kid` fits both keys while an issuer changes over.
      if (error instanceof errors.JWKSMultipleMatchingKeys) return verifyWithEach(error);
      throw error;
    }
  };
  const verifyWithEach = async (candidates: AsyncIterable<KeyInput>) => {
    for await (const candidate of candidates) {
      try {
        return await jwtVerify(token, candidate, options);
      } catch (error) {
        if (!(error instanceof errors.JWSSignatureVerificationFailed)) throw error;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  };
  let claims: JWTPayload;
  try {
    const verified =
      typeof key === 'function' ? verifyWithFound(key) : jwtVerify(token, key, options);
    claims = (await verified).payload;
  } catch (error) {
    if (error instanceof HttpError) throw error;
    if (error instanceof errors.JWTExpired) throw problem('unauthorized', 'The token has expired');
    if (error instanceof errors.JWTClaimValidationFailed) {
      throw error.claim === 'typ' ? notAnAccessToken() : invalidClaim(error.claim);
    }
    throw problem('unauthorized', 'The token is not valid');
  }
  profile?.check?.(claims, rules);
  return claims;
}
