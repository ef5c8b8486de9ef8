import type { JWTPayload } from 'jose';
import { LRUCache } from 'lru-cache';
import { type Awaitable, copyOf, setOwn } from '../../../core/values.js';
import { ownCopy } from '../../../stores/memory/own-copy.js';
import type { Keys } from './keys.js';
import type { TokenRules } from './options.js';
import { claimsOf } from './verify.js';

const MOST_CHARACTERS = 8 * 2 ** 20;
/** A short token counts as this long, so there are 8,192 at most. */
const LEAST_LENGTH = 1024;

interface Verified {
  /** Never given out, since a handler may write to its principal. */
  readonly claims: JWTPayload;
  /** The names of the claims that are objects or lists. */
  readonly nested: readonly string[];
  readonly keysVersion: object;
}

/**
 * Verifies tokens by one set of keys and rules, and remembers those that passed. Only time and the
 * keys can change that result, so those two are looked at again on each use.
 */
export class VerifiedTokens {
  readonly #byToken = new LRUCache<string, Verified>({
    maxSize: MOST_CHARACTERS,
    sizeCalculation: (_, token) => Math.max(token.length, LEAST_LENGTH),
  });

  constructor(
    private readonly keys: Keys,
    private readonly rules: TokenRules,
  ) {}

  /** A copy of a valid token's claims. Anything else is a 401. */
  claimsOf(token: string): Awaitable<JWTPayload> {
    const keysVersion = this.keys.version();
    const known = this.#byToken.get(token);
    if (!known) return this.#verify(token, keysVersion);
    if (known.keysVersion === keysVersion && this.#isInTime(known.claims)) return copyClaims(known);
    this.#byToken.delete(token);
    return this.#verify(token, keysVersion);
  }

  /** The version is from before the check, so keys that change meanwhile void the entry. */
  async #verify(token: string, keysVersion: object | undefined): Promise<JWTPayload> {
    const claims = await claimsOf(token, this.keys, this.rules);
    if (!keysVersion) return claims;
    const nested = Object.keys(claims).filter((name) => typeof claims[name] === 'object');
    const verified = { claims, nested, keysVersion };
    this.#byToken.set(ownCopy(token), verified);
    return copyClaims(verified);
  }

  /** In whole seconds, as jose counts. */
  #isInTime({ nbf = Number.NEGATIVE_INFINITY, exp }: JWTPayload): boolean {
    const now = Math.floor(Date.now() / 1000);
    const tolerance = this.rules.clockTolerance / 1000;
    return nbf <= now + tolerance && (exp as number) > now - tolerance;
  }
}

function copyClaims({ claims, nested }: Verified): JWTPayload {
  const copy = { ...claims };
  for (const name of nested) setOwn(copy, name, copyOf(claims[name]));
  return copy;
}
