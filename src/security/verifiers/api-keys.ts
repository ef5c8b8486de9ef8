import { hash, randomBytes } from 'node:crypto';
import { isObject, type JsonObject } from '../../core/values.js';
import { isBasic } from '../credentials.js';
import type { Verifier } from '../verifier.js';
import { withInfo } from '../verifier-info.js';
import { refuseArgument } from './arguments.js';
import { requireScopes } from './scopes.js';

/**
 * A verifier for a fixed set of keys, each with its principal. A principal's `scopes` must hold
 * those that an operation requires.
 *
 * @example
 * security: { apiKey: apiKeys({ [secrets.shopKey]: { id: 'shop', plan: 'pro' } }) }
 */
export function apiKeys<Principal = object>(
  principals: Readonly<Record<string, Principal & object>>,
): Verifier<string, Principal> {
  if (!isObject(principals) || Object.keys(principals).length === 0) {
    refuseArgument("apiKeys needs at least one key: apiKeys({ [key]: { id: 'shop' } }).");
  }
  // Only salted digests are compared, so the time taken says nothing of how near a guess was.
  const salt = randomBytes(16).toString('base64');
  const digestOf = (key: string) => hash('sha256', salt + key, 'base64');
  const byDigest = new Map<string, Principal & JsonObject>();
  for (const [key, principal] of Object.entries(principals)) {
    if (['', 'undefined', 'null'].includes(key)) {
      refuseArgument(`apiKeys has the key "${key}". Is an environment variable not set?`);
    }
    // With text on both sides, a key and its owner's name could be swapped unnoticed.
    if (!isObject(principal)) {
      refuseArgument("apiKeys maps each key to an object: apiKeys({ [key]: { id: 'shop' } }).");
    }
    byDigest.set(digestOf(key), principal);
  }

  const verify: Verifier<string, Principal> = (key, { scopes }) => {
    const principal = byDigest.get(digestOf(key));
    if (principal) requireScopes(principal, scopes, false);
    return principal;
  };
  return withInfo(verify, (scheme) => ({
    error:
      (isBasic(scheme) || scheme.type === 'mutualTLS') &&
      'apiKeys checks a key or a token, which this scheme does not have.',
  }));
}
