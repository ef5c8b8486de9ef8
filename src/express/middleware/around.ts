import { AsyncResource } from 'node:async_hooks';
import type { Exchange } from '../../core/http/exchange.js';
import { giveUp } from '../../core/http/give-up.js';
import { problem } from '../../core/http/http-error.js';
import { type Answer, type Around, alreadySent, type Middleware } from '../../core/http/stage.js';
import { type Awaitable, isPromise } from '../../core/values.js';
import { adoptRequestId, idOnRequest } from '../../pipeline/arrival.js';
import { asHttpError } from '../error-status.js';
import { ErrorMiddleware, withErrorsNoted } from './error-middleware.js';
import { isErrorMiddleware, onRouter, type Run } from './run.js';

/**
 * Has Express run a list, and the rest of the request as its last middleware. The list's error
 * middleware also stands after that, where it sees what the handler throws.
 */
export function around(
  list: readonly Middleware[],
  seesEveryError = false,
  mount: (list: readonly Middleware[]) => Run = onRouter,
): Around {
  const run = mount(withErrorsNoted(list));
  const errorMiddleware = list.some(isErrorMiddleware)
    ? new ErrorMiddleware(list, seesEveryError)
    : undefined;
  return <A extends Answer | undefined>(
    exchange: Exchange,
    next: (exchange: Exchange) => Awaitable<A>,
  ) => new MiddlewareCall(exchange, next, errorMiddleware).through(run);
}

/** One request's way through a list. */
class MiddlewareCall<A extends Answer | undefined> {
  /** Takes what a middleware passes to `next` after the request has gone on, as a timer does. */
  #interrupt: ((error: unknown) => void) | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly next: (exchange: Exchange) => Awaitable<A>,
    private readonly errorMiddleware: ErrorMiddleware | undefined,
  ) {}

  through(run: Run): Promise<A | Answer> {
    const { exchange } = this;
    const { req, res } = exchange;
    const givenId = idOnRequest(req);
    exchange.expose();
    this.errorMiddleware?.watch(exchange);
    return new Promise((resolve) => {
      let isOver = false;
      const end = (outcome?: unknown) => {
        if (isOver) return this.#late(outcome);
        isOver = true;
        res.off('close', end);
        adoptRequestId(exchange, givenId);
        resolve(this.#after(outcome));
      };
      if (res.destroyed) return end();
      res.once('close', end);
      run(req, res, end);
    });
  }

  async #after(outcome: unknown): Promise<A | Answer> {
    const { exchange, errorMiddleware } = this;
    const { res } = exchange;
    if (!isFailure(outcome) && (res.headersSent || res.destroyed)) return alreadySent(exchange);
    exchange.handedError = undefined;
    exchange.asyncScope = new AsyncResource('specwire.middleware');
    if (isFailure(outcome)) {
      exchange.hasUserError = true;
      throw asHttpError(outcome, res);
    }
    if (outcome === 'route' && exchange.passOn) {
      await exchange.passOn(exchange);
      return alreadySent(exchange);
    }
    if (outcome) throw problem('not_found', 'Middleware has skipped this operation');
    return errorMiddleware
      ? errorMiddleware.around(exchange, () => this.#proceed())
      : this.#proceed();
  }

  #proceed(): Awaitable<A> {
    const { exchange } = this;
    const outerNext = exchange.req.next;
    const settled = (answer: A) => {
      // A request that has been handed on belongs to the host, and so do its errors.
      this.#interrupt = answer ? undefined : outerNext;
      return answer;
    };
    const pending = this.next(exchange);
    if (!isPromise(pending)) return settled(pending);
    return new Promise((resolve, reject) => {
      this.#interrupt = (error) => {
        this.#interrupt = undefined;
        exchange.hasUserError = true;
        reject(asHttpError(error, exchange.res));
        giveUp(exchange, pending, new DOMException('A middleware failed', 'AbortError'));
      };
      pending.then(
        (answer) => resolve(settled(answer)),
        (error) => {
          this.#interrupt = undefined;
          reject(error);
        },
      );
    });
  }

  #late(outcome: unknown): void {
    if (!isFailure(outcome)) return;
    const { exchange } = this;
    if (this.#interrupt) {
      this.#interrupt(outcome);
      return;
    }
    const level = exchange.res.destroyed && !exchange.res.writableEnded ? 'debug' : 'warn';
    exchange.log[level]({ err: exchange.loggable(outcome) }, 'A middleware failed after the reply');
  }
}

function isFailure(outcome: unknown): boolean {
  return Boolean(outcome) && outcome !== 'route' && outcome !== 'router';
}
