import type { ErrorRequestHandler, Request } from 'express';
import type { Exchange } from '../../core/http/exchange.js';
import { originalOf } from '../../core/http/express-error.js';
import { HttpError } from '../../core/http/http-error.js';
import { type Answer, alreadySent, isStream, type Middleware } from '../../core/http/stage.js';
import type { Awaitable } from '../../core/values.js';
import { isCausedByLeaving } from '../../pipeline/errors.js';
import { asHttpError, statusOf } from '../error-status.js';
import { describedError, handOver } from './passed-error.js';
import { isErrorMiddleware, raiseIn, unlessAnswered } from './run.js';

const exchanges = new WeakMap<Request, Exchange>();

const noteError: ErrorRequestHandler = (error, req, res, next) => {
  const exchange = exchanges.get(req);
  if (exchange) exchange.handedError = asHttpError(error, res);
  next(error);
};

/** So that an error is reported even when the list itself answers it with a 5xx. */
export function withErrorsNoted(list: readonly Middleware[]): Middleware[] {
  return list.flatMap((one) => (isErrorMiddleware(one) ? [noteError, one] : one));
}

/** The error middleware of a list, for what goes wrong after the list. */
export class ErrorMiddleware {
  readonly #list: readonly Middleware[];

  /** Without `seesEveryError`, specwire's own problems, such as a 400, go past it. */
  constructor(
    list: readonly Middleware[],
    private readonly seesEveryError: boolean,
  ) {
    this.#list = list.filter(isErrorMiddleware);
  }

  watch(exchange: Exchange): void {
    exchanges.set(exchange.req, exchange);
    exchange.hasErrorMiddleware = true;
  }

  async around<A extends Answer | undefined>(
    exchange: Exchange,
    rest: () => Awaitable<A>,
  ): Promise<A | Answer> {
    const { res } = exchange;
    try {
      const answer = await rest();
      if (isStream(answer?.body)) this.#showAfterReply(exchange);
      return answer;
    } catch (thrown) {
      const isOwnProblem = thrown instanceof HttpError && !exchange.hasUserError;
      if (isOwnProblem && !this.seesEveryError) throw thrown;
      if (!res.headersSent && !res.destroyed) return this.#show(exchange, thrown);
      this.#showAfterReply(exchange);
      throw thrown;
    }
  }

  async #show(exchange: Exchange, thrown: unknown): Promise<Answer> {
    const shown = this.#errorToShow(exchange, thrown);
    const status = statusOf(shown);
    handOver(exchange, thrown);
    const run = raiseIn(this.#list, shown);
    const left = await (exchange.asyncScope?.runInAsyncScope(unlessAnswered, null, exchange, run) ??
      unlessAnswered(exchange, run));
    if (!left) return alreadySent(exchange);
    const { error } = left;
    // No route follows that could answer instead, so `next()` lets the error stand.
    const stands = !error || error === 'router' || (error === shown && statusOf(error) === status);
    if (stands) throw thrown;
    exchange.hasUserError = true;
    throw asHttpError(error, exchange.res);
  }

  /** Only once the connection is cut, or what it writes would complete half a body. */
  #showAfterReply(exchange: Exchange): void {
    exchange.onFinish(() => {
      const { error, req, res } = exchange;
      if (!error || isCausedByLeaving(error)) return;
      handOver(exchange, undefined);
      raiseIn(this.#list, this.#errorToShow(exchange, error))(req, res, () => {});
    });
  }

  #errorToShow(exchange: Exchange, thrown: unknown): unknown {
    const original = originalOf(thrown);
    // Express would take anything else for success, or for a signal such as 'route'.
    const isObject = typeof original === 'object' && original !== null;
    return this.seesEveryError || !isObject ? describedError(thrown, exchange) : original;
  }
}
