import type { JWTPayload } from 'jose';
import { problem } from '../../../core/http/http-error.js';

/** How one kind of issuer marks its access tokens, and says whom and what they are for. */
export interface Profile {
  /** The `typ` that a token's header must have. */
  readonly type?: string;
  /** Set where `check` takes the place of the plain comparison of `aud`, or of `iss`. */
  readonly checksAudience?: true;
  readonly checksIssuer?: true;
  /** Throws the 401 for a well-signed token that the issuer did not mean for this API. */
  check?(claims: JWTPayload, rules: ProfileRules): void;
  /** Stands in for a look at `scope`, `scp` and `scopes`. */
  grants?(scope: string, claims: JWTPayload, rules: ProfileRules): boolean;
}

export interface ProfileRules {
  readonly audience: readonly string[] | undefined;
  readonly issuer: readonly string[] | undefined;
  readonly tenants: readonly string[] | undefined;
}

export const invalidClaim = (name: string) =>
  problem('unauthorized', `The token's "${name}" claim is not valid`);

export const notAnAccessToken = () => problem('unauthorized', 'The token is not an access token');

/** Tells the name of an API from the ID of a client. */
export const isUri = (name: string): boolean => name.includes(':');

/** Section 4 of the RFC. It does not have an API insist on `jti` or `client_id`, which some omit. */
export const rfc9068: Profile = { type: 'at+jwt' };

/** An access token names its app client in `client_id`, and has `aud` only if bound to a resource. */
export const cognito: Profile = {
  checksAudience: true,
  check({ token_use: use, client_id: client, aud }, { audience = [] }) {
    if (use !== 'access') throw notAnAccessToken();
    const clients = audience.filter((name) => !isUri(name));
    if (clients.length > 0 && !clients.includes(client as string)) throw invalidClaim('client_id');
    if (!audience.some(isUri) || (aud === undefined && clients.length > 0)) return;
    if (![aud].flat().some((name) => audience.includes(name as string))) throw invalidClaim('aud');
  },
};
