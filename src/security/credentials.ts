import type { PeerCertificate, TLSSocket } from 'node:tls';
import type { Exchange } from '../core/http/exchange.js';
import { decodeCookies } from '../core/http/request-context.js';
import type { SecurityScheme } from '../core/model/operation.js';
import { own } from '../core/values.js';
import type { BasicCredential } from './verifier.js';

export type Credential = string | BasicCredential | PeerCertificate;

/** Gives `undefined` for a credential that is absent, empty or malformed. */
export type CredentialReader = (exchange: Exchange) => Credential | undefined;

export function credentialReader(scheme: SecurityScheme): CredentialReader {
  if (scheme.type === 'mutualTLS') return readCertificate;
  if (scheme.type === 'apiKey') return KEY_READERS[scheme.in](scheme.key);
  const prefix = scheme.type === 'http' ? scheme.scheme : 'bearer';
  const readToken = ({ req }: Exchange) => textAfter(prefix, req.headers.authorization);
  return isBasic(scheme) ? (exchange) => decodeBasic(readToken(exchange)) : readToken;
}

/** The token in `Prefix token`. The prefix may be in any case, as an HTTP scheme's name may. */
export function textAfter(prefix: string, text: string | undefined): string | undefined {
  if (text?.[prefix.length] !== ' ') return undefined;
  if (text.slice(0, prefix.length).toLowerCase() !== prefix.toLowerCase()) return undefined;
  return text.slice(prefix.length + 1).trim() || undefined;
}

export function isBasic(scheme: SecurityScheme): boolean {
  return scheme.type === 'http' && scheme.scheme === 'basic';
}

/** The whole credential as one text. */
export function textOf(credential: Credential): string {
  if (typeof credential === 'string') return credential;
  if ('password' in credential) return `${credential.username}:${credential.password}`;
  return credential.fingerprint256;
}

const KEY_READERS = {
  header(name: string): CredentialReader {
    const lowerName = name.toLowerCase();
    return ({ req }) => {
      const value = req.headers[lowerName];
      return typeof value === 'string' && value !== '' ? value : undefined;
    };
  },
  query:
    (name: string): CredentialReader =>
    ({ search }) => {
      // Of two keys, a proxy in front may have checked one and we the other.
      const values = new URLSearchParams(search).getAll(name);
      return (values.length === 1 && values[0]) || undefined;
    },
  cookie:
    (name: string): CredentialReader =>
    ({ req }) =>
      own(decodeCookies(req.headers.cookie), name) || undefined,
};

const BASE64 = /^[A-Za-z0-9+/]+={0,2}$/;
const UTF8 = new TextDecoder('utf-8', { fatal: true });

function decodeBasic(token: string | undefined): BasicCredential | undefined {
  if (token === undefined || !BASE64.test(token)) return undefined;
  const pair = decodeText(Buffer.from(token, 'base64'));
  const colon = pair.indexOf(':');
  if (colon === -1) return undefined;
  return { username: pair.slice(0, colon), password: pair.slice(colon + 1) };
}

/** The challenge asks for UTF-8, but `btoa` and some clients send Latin-1. */
function decodeText(bytes: Buffer): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

function readCertificate({ req }: Exchange): PeerCertificate | undefined {
  const socket = req.socket as TLSSocket;
  const certificate = socket.authorized ? socket.getPeerCertificate() : undefined;
  return certificate?.raw ? certificate : undefined;
}
