import type { Verifier } from '../../verifier.js';

/**
 * The registered claims of a JSON Web Token, which `jwt` and `oidc` give as the principal. Their
 * type argument adds what your issuer is known to put in its tokens; nothing checks it at run time.
 *
 * @example
 * const login = oidc<{ sub: string; email: string }>({ audience: 'shop' });
 */
export interface TokenClaims {
  iss?: string;
  sub?: string;
  aud?: string | string[];
  exp?: number;
  nbf?: number;
  iat?: number;
  jti?: string;
  client_id?: string;
  scope?: string | string[];
}

/**
 * What `jwt` and `oidc` make. It gives the claims or throws, so a verifier that calls it need not
 * look for a refusal.
 *
 * @example
 * const claimsOf: TokenVerifier = oidc({ audience: 'shop' });
 * const login: Verifier = async (token, context) => users.find((await claimsOf(token, context)).sub);
 */
// `Claims` is never inferred, or a token would pass for whatever principal was wanted.
export type TokenVerifier<Claims = TokenClaims> = (
  token: string,
  context: Parameters<Verifier>[1],
) => Promise<NoInfer<Claims & Omit<TokenClaims, keyof Claims>>>;
