import type { SettingType, ValuesOf } from '../../../core/settings/read.js';
import {
  choice,
  duration,
  either,
  integer,
  oneOrMany,
  optional,
  scalar,
} from '../../../core/settings/types.js';
import type { Duration } from '../../../core/settings/units.js';
import { isObject } from '../../../core/values.js';
import { readArgument, refuseArgument } from '../arguments.js';
import { checkKeyTenant, isMultiTenant, NEEDS_TENANTS, tenantIds } from './entra.js';
import type { KeyCheck } from './keys.js';

export const SECRET_ALGORITHMS = ['HS256', 'HS384', 'HS512'];
export const KEY_ALGORITHMS = [
  ...['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => family + bits)),
  'EdDSA',
  'Ed25519',
];

/** What `jwt` and `oidc` both take. */
export interface TokenOptions {
  /** The token's `iss` must be this, or one of these. */
  issuer?: string | readonly string[] | undefined;
  /** The token's `aud` must hold this, or one of these. */
  audience?: string | readonly string[] | undefined;
  /** Defaults to every algorithm that suits the key. */
  algorithms?: readonly string[] | undefined;
  /** How far the issuer's clock may be off. Default 0. */
  clockTolerance?: Duration | undefined;
  /**
   * Reads tokens by the rules of RFC 9068, Amazon Cognito or Microsoft Entra ID. Each refuses an ID
   * token.
   *
   * @example
   * oidc({ profile: 'cognito', audience: appClientId })
   */
  profile?: 'rfc9068' | 'cognito' | 'entra' | undefined;
  /**
   * With `profile: 'entra'`, the IDs of the tenants that may call. A multi-tenant issuer needs it.
   *
   * @example
   * oidc({ profile: 'entra', audience: clientId, tenants: [ownTenantId, partnerTenantId] })
   */
  tenants?: string | readonly string[] | undefined;
}

export const names: SettingType<string[]> = oneOrMany(
  scalar('text that is not empty', undefined, (value) =>
    typeof value === 'string' && value !== '' ? value : undefined,
  ),
);

export function tokenFields(algorithms: string[]) {
  return {
    issuer: optional(names, 'Who may have issued a token.'),
    audience: optional(names, 'Whom a token must be for.'),
    algorithms: optional(oneOrMany(choice(...algorithms)), 'The signatures to take.', algorithms),
    clockTolerance: optional(either(integer(0), duration), 'How far clocks may differ.', 0),
    profile: optional(choice('rfc9068', 'cognito', 'entra'), 'Whose rules tokens follow.'),
    tenants: optional(tenantIds, 'The Entra tenants that may call.'),
  };
}

export type TokenRules = ValuesOf<ReturnType<typeof tokenFields>>;

export function readRules<Rules extends TokenRules>(
  verifier: string,
  type: SettingType<Rules>,
  options: unknown,
): Rules {
  refuseUnset(verifier, options);
  const rules = readArgument(verifier, type, options ?? {});
  const { profile, tenants, issuer } = rules;
  if (tenants && profile !== 'entra') refuseArgument(`${verifier}.tenants needs profile: 'entra'.`);
  if (tenants?.length === 0) refuseArgument(`${verifier}.tenants must list at least one tenant.`);
  if (profile === 'entra' && !tenants && issuer?.some(isMultiTenant)) {
    refuseArgument(`${verifier}.issuer: ${NEEDS_TENANTS}`);
  }
  return rules;
}

export function keyCheckOf({ profile }: TokenRules): KeyCheck | undefined {
  return profile === 'entra' ? checkKeyTenant : undefined;
}

/** A variable that is not set must not switch a check off. */
function refuseUnset(verifier: string, options: unknown): void {
  if (!isObject(options)) return;
  for (const name of ['issuer', 'audience', 'tenants']) {
    if (!(name in options) || options[name] !== undefined) continue;
    refuseArgument(`${verifier}.${name} is undefined. Is an environment variable not set?`);
  }
}
