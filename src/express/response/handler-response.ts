import type { Handler } from '../../core/http/context.js';
import type { Exchange } from '../../core/http/exchange.js';
import { Reply } from '../../core/http/reply.js';
import { type Operation, responseFor } from '../../core/model/operation.js';
import type { Awaitable } from '../../core/values.js';
import type { Call, CapturedResponse, StatusFor } from '../../pipeline/express-bridge.js';
import { showInputs } from '../inputs.js';
import { ResponseCapture } from './capture.js';
import { PendingWork } from './pending-work.js';

const REDIRECT = /^3(0[1-378]|XX)$/;
const SUCCESS = /^2/;

const responses = new WeakMap<Exchange, HandlerResponse>();

export function captureResponse(exchange: Exchange): void {
  exchange.onExpose = undefined;
  responses.set(exchange, new HandlerResponse(exchange));
}

export function capturedResponseOf(exchange: Exchange): HandlerResponse | undefined {
  return responses.get(exchange);
}

/** Gives `res.json` and `res.send` back, for error middleware that answers in a handler's place. */
export function releaseResponse(exchange: Exchange): void {
  exchange.onExpose = undefined;
  responses.get(exchange)?.capture.release();
}

/** Calls a handler with `(req, res, next)`, as Express would. */
export function expressCall(operation: Operation, { length }: Handler): Call {
  // Returning nothing then means either "send the empty reply" or "a callback will redirect".
  const isAmbiguous =
    length > 1 &&
    declares(operation, REDIRECT) &&
    [...operation.responses].some(([key, { content }]) => SUCCESS.test(key) && !content.length);
  return (handler, exchange) => {
    showInputs(exchange);
    const { req, res } = exchange.context;
    const call = () => (handler as (...args: unknown[]) => unknown)(req, res, req.next);
    const response = isAmbiguous && responses.get(exchange);
    return response ? response.follow(call) : call();
  };
}

/** Decides when a handler that has taken `res` is done, and what its reply is. */
class HandlerResponse implements CapturedResponse {
  readonly capture: ResponseCapture;
  #work: PendingWork | undefined;

  constructor(private readonly exchange: Exchange) {
    this.capture = new ResponseCapture(exchange);
  }

  follow(call: () => unknown): unknown {
    this.#work = new PendingWork();
    return this.#work.follow(call);
  }

  endedOrSent(work: PromiseLike<unknown>): Promise<unknown> {
    const { exchange } = this;
    return new Promise((resolve, reject) => {
      const ended = Promise.resolve(work);
      ended.then(resolve, reject);
      this.capture.whenSent(() => {
        exchange.handlerGoesOn = true;
        exchange.hold();
        ended
          .catch((error) => {
            const err = exchange.loggable(error);
            exchange.log.error({ err }, 'The handler failed after its reply');
          })
          .finally(() => exchange.release());
        resolve(undefined);
      });
    });
  }

  replyFor(result: unknown, statusFor: StatusFor): Awaitable<Reply | undefined> {
    const { exchange, capture } = this;
    const operation = exchange.operation as Operation;
    // `return res.status(201)` and `return stream.pipe(res)` both give `res`.
    const value = result === exchange.res ? undefined : result;
    const declared = responseFor(operation, capture.status ?? statusFor(undefined));
    const needsBody = Boolean(declared?.content.length);
    const finish = () => {
      this.#work?.stop();
      capture.throwFailure();
      // What was sent through `res` has the status of any returned value, such as `null`.
      const status = capture.status ?? statusFor(capture.hasAnswered && needsBody ? null : value);
      const reply = capture.finish(
        value instanceof Reply ? value : new Reply(status, value, undefined),
      );
      const hasLeft = exchange.res.destroyed && !capture.hasAnswered && value === undefined;
      return hasLeft ? undefined : reply;
    };
    if (value !== undefined || !exchange.gaveRes) return finish();
    if (needsBody || this.#mustRedirect(operation)) {
      return capture.answered(!needsBody && declared !== undefined).then(finish);
    }
    const mayRedirect = this.#work && capture.isUntouched && !capture.hasAnswered;
    return mayRedirect ? capture.answered(true, this.#work?.ended).then(finish) : finish();
  }

  undo(): void {
    this.#work?.stop();
    this.capture.undo();
  }

  #mustRedirect(operation: Operation): boolean {
    if (this.capture.status !== undefined) return false;
    return declares(operation, REDIRECT) && !declares(operation, SUCCESS);
  }
}

function declares(operation: Operation, statuses: RegExp): boolean {
  return [...operation.responses.keys()].some((key) => statuses.test(key));
}
