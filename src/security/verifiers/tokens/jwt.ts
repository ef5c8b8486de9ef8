import { createPublicKey, type JsonWebKey, KeyObject } from 'node:crypto';
import { problem } from '../../../core/http/http-error.js';
import { object, optional, scalar } from '../../../core/settings/types.js';
import { isObject, isUint8Array, messageOf } from '../../../core/values.js';
import { isBasic, textAfter } from '../../credentials.js';
import { withInfo } from '../../verifier-info.js';
import { refuseArgument } from '../arguments.js';
import type { TokenClaims, TokenVerifier } from './claims.js';
import { cleartextWarning, isWebUrl } from './issuer-document.js';
import { fixedKey, type Keys, publishedKeys, sharedSecret } from './keys.js';
import {
  KEY_ALGORITHMS,
  keyCheckOf,
  readRules,
  SECRET_ALGORITHMS,
  type TokenOptions,
  type TokenRules,
  tokenFields,
} from './options.js';
import { VerifiedTokens } from './verified-tokens.js';
import { requireTokenScopes } from './verify.js';

/** Give exactly one of `secret`, `publicKey` and `jwksUri`. */
export interface JwtOptions extends TokenOptions {
  /** Shared with the issuer: at least 32 bytes. */
  secret?: string | Uint8Array | undefined;
  /** PEM text of a key or certificate, a JWK, a `KeyObject` or a `CryptoKey`. */
  publicKey?: string | object | undefined;
  /** Where the issuer publishes its keys. */
  jwksUri?: string | URL | undefined;
  /**
   * For an `apiKey` scheme: the word, in any case, that stands before the token.
   *
   * @example
   * jwt({ secret, prefix: 'Token' }) // Authorization: Token eyJhbGciOi…
   */
  prefix?: string | undefined;
}

const word = scalar('one word, such as "Token"', undefined, (value) =>
  typeof value === 'string' && /^[!-~]+ *$/.test(value) ? value.trim() : undefined,
);

interface KeySource {
  readonly keys: Keys;
  readonly warning?: string | false | undefined;
}

/**
 * A verifier for signed JSON Web Tokens. It checks the signature, the algorithm, the expiry, the
 * issuer, the audience and the operation's scopes. The principal is the token's claims.
 *
 * @example
 * security: {
 *   bearer: jwt({ jwksUri: 'https://id.example/keys', issuer: 'https://id.example', audience: 'shop' }),
 * }
 */
export function jwt<Claims extends object = TokenClaims>(
  options: JwtOptions,
): TokenVerifier<Claims> {
  const { secret, publicKey, jwksUri, ...rest } = isObject(options) ? options : ({} as JwtOptions);
  const algorithms = secret === undefined ? KEY_ALGORITHMS : SECRET_ALGORITHMS;
  if ([secret, publicKey, jwksUri].filter((source) => source !== undefined).length !== 1) {
    refuseArgument('jwt needs exactly one of secret, publicKey and jwksUri, with a value.');
  }
  const type = object({
    ...tokenFields(algorithms),
    prefix: optional(word, 'What stands before the token in an API key.'),
  });
  const { prefix, ...rules } = readRules('jwt', type, rest);
  if (rules.profile === 'entra' && jwksUri !== undefined && !rules.issuer && !rules.tenants) {
    refuseArgument(
      "jwt needs issuer or tenants, since Entra signs every tenant's tokens with the same keys.",
    );
  }
  let source: KeySource;
  if (secret !== undefined) source = fromSecret(secret);
  else source = jwksUri === undefined ? fromPublicKey(publicKey) : fromUrl(String(jwksUri), rules);

  const tokens = new VerifiedTokens(source.keys, rules);
  const verify: TokenVerifier<object> = async (credential, { scopes }) => {
    const token = prefix ? textAfter(prefix, credential) : credential;
    if (token === undefined) throw problem('unauthorized', `The token must follow "${prefix} "`);
    const claims = await tokens.claimsOf(token);
    requireTokenScopes(claims, scopes, rules);
    return claims;
  };
  return withInfo(verify as TokenVerifier<Claims>, (scheme) => ({
    prefix,
    issuers: rules.issuer,
    hasTenants: rules.tenants !== undefined,
    error:
      ((isBasic(scheme) || scheme.type === 'mutualTLS') &&
        'jwt checks a token, which this scheme does not have.') ||
      (prefix !== undefined &&
        scheme.type !== 'apiKey' &&
        'jwt.prefix is for an apiKey scheme. This one names the word before its token by itself.'),
    warning:
      source.warning ||
      ((jwksUri !== undefined || rules.profile !== undefined) &&
        !rules.audience &&
        "without an audience, jwt takes the issuer's tokens for any other API too.") ||
      (rules.profile !== undefined &&
        !(rules.issuer || rules.tenants) &&
        `profile '${rules.profile}' calls for an issuer, without which "iss" is not checked.`),
  }));
}

function fromSecret(secret: unknown): KeySource {
  const bytes = typeof secret === 'string' ? Buffer.from(secret) : secret;
  if (!isUint8Array(bytes) || bytes.length === 0) {
    refuseArgument('jwt.secret must be text or bytes, and not empty.');
  }
  if (Buffer.from(bytes).includes('-----BEGIN ')) {
    refuseArgument('jwt.secret is a PEM key, with which anyone could sign. Pass it as publicKey.');
  }
  return {
    keys: sharedSecret(bytes),
    warning: bytes.length < 32 && 'a jwt secret under 32 bytes can be guessed. Use a longer one.',
  };
}

function fromPublicKey(given: unknown): KeySource {
  let key: KeyObject;
  try {
    key = asPublicKey(given);
  } catch (error) {
    refuseArgument(`jwt.publicKey is not a PEM key, a JWK or a key object: ${messageOf(error)}`);
  }
  if ((key.asymmetricKeyDetails?.modulusLength ?? 2048) < 2048) {
    refuseArgument('jwt.publicKey must have at least 2,048 bits.');
  }
  return { keys: fixedKey(key) };
}

function asPublicKey(given: unknown): KeyObject {
  if (given instanceof KeyObject) return given.type === 'public' ? given : createPublicKey(given);
  // An environment variable often holds a PEM with its line breaks written as \n.
  if (typeof given === 'string') return createPublicKey(given.replaceAll('\\n', '\n'));
  if (isUint8Array(given)) return createPublicKey(Buffer.from(given));
  if (isObject(given) && 'kty' in given) {
    return createPublicKey({ key: given as JsonWebKey, format: 'jwk' });
  }
  return asPublicKey(KeyObject.from(given as Parameters<typeof KeyObject.from>[0]));
}

function fromUrl(url: string, rules: TokenRules): KeySource {
  if (!isWebUrl(url)) refuseArgument('jwt.jwksUri must be a whole http or https URL.');
  return { keys: publishedKeys(url, keyCheckOf(rules)), warning: cleartextWarning(url) };
}
