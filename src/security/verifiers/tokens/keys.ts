import type { KeyObject } from 'node:crypto';
import type { JSONWebKeySet, JWTPayload, KeyInput, ProtectedHeaderParameters } from 'jose';
import type { JsonObject } from '../../../core/values.js';
import { IssuerDocument } from './issuer-document.js';

/** Throws if the published key that a token names may not vouch for its claims. */
export type KeyCheck = (keys: JsonObject[], kid: string | undefined, claims: JWTPayload) => void;

/** Gives the key for a token whose `alg` is an allowed one. */
export type KeyFinder = (header: ProtectedHeaderParameters, token: string) => Promise<KeyInput>;

/** What tokens are verified with. */
export interface Keys {
  readonly key: KeyObject | KeyFinder;
  /** The same object for as long as the keys are known to be the same. */
  version(): object | undefined;
}

interface KeySet {
  readonly text: string;
  readonly find: KeyFinder;
}

export function fixedKey(key: KeyObject): Keys {
  return { key, version: () => key };
}

/** Imports the secret once for each algorithm, where jose would do that for each token. */
export function sharedSecret(secret: Uint8Array): Keys {
  const bytes = Uint8Array.from(secret);
  const imported = new Map<string, Promise<KeyInput>>();
  const importFor = (alg: string) => {
    const hmac = { name: 'HMAC', hash: alg.replace('HS', 'SHA-') };
    return crypto.subtle.importKey('raw', bytes, hmac, false, ['verify']);
  };
  return {
    version: () => imported,
    key({ alg = '' }) {
      const key = imported.get(alg) ?? importFor(alg);
      imported.set(alg, key);
      return key;
    },
  };
}

/** The keys published at a URL, fetched again when a token names one that is not among them. */
export function publishedKeys(url: string, check?: KeyCheck): Keys {
  let last: KeySet | undefined;
  const keys = new IssuerDocument(url, async (body) => {
    // Anyone can cause a fetch, and must not thereby have every token verified again.
    const text = JSON.stringify(body.keys);
    if (!last || last.text !== text) last = { text, find: await finderIn(body, check) };
    return last;
  });
  return {
    version: () => keys.fresh(),
    async key(header, token) {
      const known = await keys.current();
      try {
        return await known.find(header, token);
      } catch (error) {
        if ((error as { code?: string }).code !== 'ERR_JWKS_NO_MATCHING_KEY') throw error;
        return (await keys.refresh()).find(header, token);
      }
    },
  };
}

async function finderIn(body: JsonObject, check: KeyCheck | undefined): Promise<KeyFinder> {
  const { createLocalJWKSet, decodeJwt } = await import('jose');
  const find = createLocalJWKSet(body as unknown as JSONWebKeySet);
  if (!check) return (header) => find(header);
  const published = body.keys as JsonObject[];
  return (header, token) => {
    // An unknown key is for `find` to report, so that the keys are fetched again.
    if (header.kid === undefined || published.some(({ kid }) => kid === header.kid)) {
      check(published, header.kid, decodeJwt(token));
    }
    return find(header);
  };
}
