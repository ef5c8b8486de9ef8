import type { SecurityScheme } from '../core/model/operation.js';
import type { Verifier } from './verifier.js';

/** What a built-in verifier tells at boot, once it knows the scheme that it was given to. */
export interface VerifierInfo {
  /** Why it cannot serve that scheme. */
  error?: string | false | undefined;
  warning?: string | false | undefined;
  /** Whose tokens it takes, if it has been told. */
  issuers?: readonly string[] | undefined;
  /** Whether it takes those of several tenants, each of which is an issuer. */
  hasTenants?: boolean | undefined;
  /** The word that it wants before the token in an API key. */
  prefix?: string | undefined;
}

type InfoFor = (scheme: SecurityScheme) => VerifierInfo;

// A registered symbol, because the verifier may come from another copy or version of this package.
const INFO = Symbol.for('specwire.review');

export function withInfo<V extends Verifier>(verifier: V, infoFor: InfoFor): V {
  return Object.assign(verifier, { [INFO]: infoFor });
}

/** `undefined` for a verifier of the user's own. */
export function infoOf(verifier: Verifier, scheme: SecurityScheme): VerifierInfo | undefined {
  return (verifier as { [INFO]?: InfoFor })[INFO]?.(scheme);
}
