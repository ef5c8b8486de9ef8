import type { ValuesOf } from '../core/settings/read.js';
import { callback, map, optional } from '../core/settings/types.js';
import type { Verifier } from './verifier.js';

export interface SecurityOptions {
  /**
   * A verifier for each security scheme in use, by the scheme's name.
   *
   * @example
   * security: { apiKey: (key) => accounts.find(key), login: oidc({ audience: 'shop' }) }
   */
  security?: Readonly<Record<string, Verifier>> | undefined;
}

export const securityOptions = {
  security: optional(map(callback<Verifier>()), 'A verifier for each security scheme.', {}),
};

export type SecuritySettings = ValuesOf<typeof securityOptions>;
