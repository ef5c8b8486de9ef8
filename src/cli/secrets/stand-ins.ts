import { generateKeyPairSync } from 'node:crypto';
import type { VariableRead } from './unset-variables.js';

/** RFC 2606 keeps this name from ever leading anywhere. */
const HOST = 'stand-in.invalid';

const SCHEMES = [
  [/REDIS|STORE/, 'redis'],
  [/MONGO/, 'mongodb'],
  [/MYSQL/, 'mysql'],
  [/DATABASE|POSTGRES|^(DB|PG)_/, 'postgres'],
] as const;

/** A value that lets code load which only looks at the form of a variable. It opens nothing. */
export function standInFor({ name, source = '' }: VariableRead): string {
  if (/PORT$/.test(name)) return '1';
  if (/HOST$/.test(name)) return HOST;
  const isPublic = /PUBLIC_?KEY/.test(name) || new RegExp(`publicKey:[^,]*${name}`).test(source);
  if (isPublic || /PRIVATE_?KEY/.test(name)) {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const [key, type] = isPublic ? [publicKey, 'spki' as const] : [privateKey, 'pkcs8' as const];
    return String(key.export({ type, format: 'pem' }));
  }
  const scheme = SCHEMES.find(([pattern]) => pattern.test(name))?.[1];
  // A URL serves as a password, a key or an issuer too, if it is long and unlike the others.
  return scheme ? `${scheme}://${HOST}` : `https://${HOST}/${name.padEnd(48, '_')}`;
}
