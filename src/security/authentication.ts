import { isResponse } from '../core/collections.js';
import type { Exchange } from '../core/http/exchange.js';
import { HttpError, problem } from '../core/http/http-error.js';
import { Reply } from '../core/http/reply.js';
import { quote } from '../core/settings/suggest.js';
import { isError, isPromise } from '../core/values.js';
import { challengeOf } from './challenge.js';
import type { Credential } from './credentials.js';
import { identityOf, labelWithIssuer } from './identity.js';
import { secretsOf } from './protection.js';
import { withoutSecrets } from './redact.js';
import type { OperationSecurity, RequiredScheme } from './requirements.js';
import { VerifierCall } from './verifier.js';

/** Tries an operation's requirements on one request. It makes no promise unless a verifier does. */
export class Authentication {
  private requirementIndex = 0;
  private schemeIndex = 0;
  private principal: unknown = undefined;
  private identity = '';
  private refusal: HttpError | undefined = undefined;

  constructor(
    private readonly security: OperationSecurity,
    private readonly exchange: Exchange,
  ) {}

  /** Sets the principal and the identity, or throws the refusal. */
  run(): Promise<void> | undefined {
    const { security, exchange } = this;
    for (;;) {
      const schemes = security.requirements[this.requirementIndex];
      if (!schemes) break;
      const required = schemes[this.schemeIndex];
      if (!required) {
        exchange.context.principal = this.principal;
        exchange.identity = this.identity;
        return undefined;
      }
      const credential = required.read(exchange);
      if (credential === undefined || (this.schemeIndex === 0 && !hasTheRest(schemes, exchange))) {
        this.tryNextRequirement();
        continue;
      }
      let result: unknown;
      try {
        const call = new VerifierCall(
          required.scheme,
          required.scopes,
          exchange,
          security.services,
        );
        result = required.verify(credential, call);
      } catch (error) {
        this.failed(required, error);
        continue;
      }
      if (isPromise(result)) return this.runAfter(result, required, credential);
      this.verified(required, credential, result);
    }
    this.refuse();
    return undefined;
  }

  private async runAfter(
    result: PromiseLike<unknown>,
    required: RequiredScheme,
    credential: Credential,
  ) {
    await Promise.resolve(result).then(
      (principal) => this.verified(required, credential, principal),
      (error) => this.failed(required, error),
    );
    if (this.exchange.abandoned) this.exchange.signal.throwIfAborted();
    await this.run();
  }

  private verified(required: RequiredScheme, credential: Credential, principal: unknown): void {
    if (!principal) {
      this.tryNextRequirement();
    } else if (isError(principal)) {
      // Truthy, but never meant as a yes.
      this.failed(required, principal);
    } else if (principal instanceof Reply || isResponse(principal)) {
      this.failed(required, new Error('It returned a reply. To refuse, throw an HttpError.'));
    } else {
      const { label, issuers } = required;
      const qualified = issuers ? labelWithIssuer(label, issuers, principal) : label;
      const identity = identityOf(qualified, principal, credential);
      this.identity = this.schemeIndex === 0 ? identity : JSON.stringify([this.identity, identity]);
      if (this.schemeIndex === 0 || this.principal === true) this.principal = principal;
      this.schemeIndex++;
    }
  }

  private failed({ scheme }: RequiredScheme, error: unknown): void {
    if (!(error instanceof HttpError)) {
      throw new Error(`The verifier of ${quote(scheme.name)} failed`, {
        cause: this.fitForLog(error),
      });
    }
    // The highest status says the most: an outage, then a missing right, then a wrong credential.
    if (error.status > (this.refusal?.status ?? 0)) {
      const isLogged = error.status >= 500 || error.cause !== undefined;
      this.refusal = isLogged ? (this.fitForLog(error) as HttpError) : error;
    }
    this.tryNextRequirement();
  }

  private tryNextRequirement(): void {
    this.requirementIndex++;
    this.schemeIndex = 0;
  }

  private refuse(): void {
    const { security, exchange, refusal } = this;
    const status = refusal?.status ?? 401;
    if (security.isOptional && (status === 401 || status === 403)) return;
    if (refusal && (status !== 401 || hasChallenge(refusal))) throw refusal;
    const challenges = new Set<string>();
    let detail = 'Credentials are required';
    for (const schemes of security.requirements) {
      const wasTried = schemes.every((required) => required.read(exchange) !== undefined);
      if (wasTried) detail = 'The credentials are not valid';
      for (const { scheme } of schemes)
        challenges.add(challengeOf(scheme, security.realm, wasTried));
    }
    exchange.addHeader('www-authenticate', [...challenges].join(', '));
    throw refusal ?? problem('unauthorized', detail);
  }

  private fitForLog(error: unknown): Error {
    return withoutSecrets(error, secretsOf(this.security, this.exchange));
  }
}

/** No verifier is asked about a requirement that cannot be met. */
function hasTheRest(schemes: readonly RequiredScheme[], exchange: Exchange): boolean {
  for (let index = 1; index < schemes.length; index++) {
    if (schemes[index]?.read(exchange) === undefined) return false;
  }
  return true;
}

function hasChallenge({ headers = {} }: HttpError): boolean {
  return Object.keys(headers).some((name) => name.toLowerCase() === 'www-authenticate');
}
