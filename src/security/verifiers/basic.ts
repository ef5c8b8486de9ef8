import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { quote } from '../../core/settings/suggest.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { isBasic } from '../credentials.js';
import type { BasicCredential, Verifier } from '../verifier.js';
import { withInfo } from '../verifier-info.js';
import { refuseArgument } from './arguments.js';
import { requireScopes } from './scopes.js';

/** `undefined` is there for `process.env`, and stops the boot. */
type Password = string | undefined;

type User = Password | { password: Password; [field: string]: unknown };

type PrincipalOf<Given> = Given extends object
  ? Omit<{ id: string }, keyof Given> & {
      -readonly [Name in keyof Given as Exclude<Name, 'password'>]: Writable<Given[Name]>;
    }
  : { id: string };

/** A list that is inferred as `const` must still pass for a `string[]`. */
type Writable<Value> = Value extends readonly unknown[] ? [...Value] : Value;

/**
 * A verifier for a fixed set of users, each with a password. The principal is `{ id: username }`,
 * and whatever stands beside `password`.
 *
 * @example
 * security: { staff: basic({ clerk: process.env.CLERK_PASSWORD }) }
 */
export function basic<const Users extends Readonly<Record<string, User>>>(
  users: Users,
): Verifier<BasicCredential, PrincipalOf<Users[keyof Users]>> {
  type Principal = PrincipalOf<Users[keyof Users]>;
  if (!isObject(users) || Object.keys(users).length === 0) {
    refuseArgument('basic needs at least one user: basic({ [username]: password }).');
  }
  const accounts = new Map<string, { digest: Buffer; principal: JsonObject }>();
  for (const [username, user] of Object.entries<User>(users)) {
    const { password, ...fields } = isObject(user) ? user : { password: user };
    if (username.includes(':'))
      refuseArgument('basic has a username with ":", which none may have.');
    if (typeof password !== 'string' || password === '') {
      refuseArgument(`basic has no password, as text, for ${quote(username)}.`);
    }
    const principal = { id: username, ...fields };
    accounts.set(username.normalize(), { digest: digestOf(password), principal });
  }
  // An unknown name costs the same work as a wrong password.
  const decoy = randomBytes(32);

  const verify: Verifier<BasicCredential, Principal> = ({ username, password }, { scopes }) => {
    const account = accounts.get(username.normalize());
    if (!timingSafeEqual(digestOf(password), account?.digest ?? decoy) || !account) return false;
    requireScopes(account.principal, scopes, false);
    return account.principal as Principal;
  };
  return withInfo(verify, (scheme) => ({
    error: !isBasic(scheme) && 'basic needs a scheme with type: http and scheme: basic.',
  }));
}

function digestOf(password: string): Buffer {
  return hash('sha256', password.normalize(), 'buffer');
}
