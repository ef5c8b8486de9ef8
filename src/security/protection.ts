import type { Exchange, Protection } from '../core/http/exchange.js';
import { challengeOf } from './challenge.js';
import { textOf } from './credentials.js';
import { holdsSecret, withoutSecrets } from './redact.js';
import type { OperationSecurity } from './requirements.js';

/** What the stages after authentication need to know of an operation's credentials. */
export function protectionOf(security: OperationSecurity): Protection {
  const schemes = security.requirements.flat();
  const challenges = schemes.map(({ scheme }) => challengeOf(scheme, security.realm, false));
  return {
    challenge: [...new Set(challenges)].join(', '),
    credentialsOf: (exchange) => schemes.map(({ read }) => textOf(read(exchange) ?? '')),
    withoutCredentials(thrown, exchange) {
      const secrets = secretsOf(security, exchange);
      return holdsSecret(thrown, secrets) ? withoutSecrets(thrown, secrets) : thrown;
    },
  };
}

export function secretsOf({ requirements }: OperationSecurity, exchange: Exchange): string[] {
  const { authorization = '', cookie = '' } = exchange.req.headers;
  const secrets = requirements.flat().flatMap(({ read }) => {
    const credential = read(exchange) ?? '';
    const isPair = typeof credential === 'object' && 'password' in credential;
    return isPair ? [textOf(credential), credential.password] : textOf(credential);
  });
  return [...secrets, authorization.replace(/^\S+ +/, ''), cookie];
}
