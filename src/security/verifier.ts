import type { Request } from 'express';
import type { RawInput, Untyped } from '../core/http/context.js';
import type { Exchange } from '../core/http/exchange.js';
import type { Logger } from '../core/http/logger.js';
import type { SecurityScheme } from '../core/model/operation.js';
import { keptBytes } from '../request/body/receive/host-parser.js';

/**
 * The credential of an HTTP `basic` scheme.
 *
 * @example
 * const staff: Verifier<BasicCredential> = ({ username, password }) => users.signIn(username, password);
 */
export interface BasicCredential {
  readonly username: string;
  readonly password: string;
}

/** The second argument of a verifier. */
export interface VerifierContext<Services = Untyped> {
  /** What the operation requires of this scheme. The verifier must check them. */
  readonly scopes: readonly string[];
  readonly scheme: {
    readonly name: string;
    readonly type: string;
    readonly openIdConnectUrl?: string;
  };
  /** `undefined` when the request is for the monitor or the metrics. */
  readonly operationId: string | undefined;
  /** Express's request. specwire has not read its body. */
  readonly req: Request;
  /**
   * `raw.bytes` is the body as it was sent, if earlier middleware has read it and kept it.
   *
   * @example
   * const signed: Verifier<string> = (signature, { raw }) => raw.bytes && fits(signature, raw.bytes);
   */
  readonly raw: Pick<RawInput, 'bytes'>;
  /**
   * The `services` option, as controllers get it.
   *
   * @example
   * export const security = { apiKey: (key, { services }) => services.accounts.findByKey(key) };
   */
  readonly services: Services;
  readonly log: Logger;
  /** Aborts when the client leaves or `x-timeout` passes. */
  readonly signal: AbortSignal;
}

/**
 * Until the services have a type, a context may lack `raw` and `services`, so that a unit test
 * written before they existed still compiles. specwire always passes both.
 */
type ContextFor<Services> = unknown extends Services
  ? Omit<VerifierContext, 'raw' | 'services'> & {
      readonly raw?: Untyped;
      readonly services?: Services;
    }
  : VerifierContext<Services>;

/**
 * Says who a credential belongs to. It returns the principal, or a falsy value for a 401, or throws
 * an `HttpError`. The credential is the key or token, or `{ username, password }` for `basic`.
 *
 * @example
 * const apiKey: Verifier<string> = (key) => accounts.findByKey(key);
 */
export type Verifier<Credential = Untyped, Principal = unknown, Services = Untyped> = (
  credential: Credential,
  context: ContextFor<Services>,
) => Principal | Falsy | Promise<Principal | Falsy> | PromiseLike<Principal | Falsy>;

type Falsy = undefined | null | false | '' | 0;

export class VerifierCall implements VerifierContext {
  readonly #exchange: Exchange;
  // Private, so that logging the context does not write out what the services hold.
  readonly #services: unknown;

  constructor(
    readonly scheme: SecurityScheme,
    readonly scopes: readonly string[],
    exchange: Exchange,
    services: unknown,
  ) {
    this.#exchange = exchange;
    this.#services = services;
  }

  get operationId(): string | undefined {
    return this.#exchange.operation?.id;
  }

  get req(): Request {
    return this.#exchange.context.req;
  }

  get raw(): VerifierContext['raw'] {
    return { bytes: keptBytes(this.#exchange.req) };
  }

  get services(): unknown {
    return this.#services;
  }

  get log(): Logger {
    return this.#exchange.log;
  }

  get signal(): AbortSignal {
    return this.#exchange.signal;
  }
}
