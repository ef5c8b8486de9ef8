import type { OutgoingHttpHeaders } from 'node:http';
import type { Response } from 'express';
import type { AppRoute, Exchange } from '../../core/http/exchange.js';
import { HttpError, problem } from '../../core/http/http-error.js';
import {
  type Answer,
  alreadySent,
  isStream,
  type Next,
  type Stage,
} from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import { bytesOf } from '../../reply/body-kind.js';
import { holdEnd, restoreHeaders } from '../response/hold.js';
import { keepInputs } from './inputs.js';
import { label, replyOf, type SentBody } from './sent-reply.js';

/** In a handler's place, has the app's own route answer. */
export function appRouteStage(operation: Operation): Stage {
  return (exchange, next) => {
    const { appRoute, res } = exchange;
    if (!appRoute) throw problem('not_implemented', 'A message needs a handler, not a route');
    if (exchange.timedOut) throw exchange.signal.reason;
    if (res.destroyed) return alreadySent(exchange);
    exchange.handlerStarted = true;
    return new Promise((resolve) => {
      new RouteCapture(exchange, operation, appRoute, next, resolve).start();
    });
  };
}

/**
 * Takes what a route gives to `res.send`, and holds it until the stages are done with it. Later
 * middleware may wrap the methods of `res` in turn, so they are never put back, only switched off.
 */
class RouteCapture {
  readonly #res: Response;
  readonly #headersBefore: OutgoingHttpHeaders;
  #headersBeforeRoute: OutgoingHttpHeaders;
  #isInRoute = false;
  #isTaken = false;
  #isWritten = false;
  #holds = false;
  #jsonValue: unknown;

  constructor(
    private readonly exchange: Exchange,
    private readonly operation: Operation,
    private readonly appRoute: AppRoute,
    private readonly next: Next,
    private readonly settle: (answer: Answer | Promise<Answer>) => void,
  ) {
    exchange.expose();
    this.#res = exchange.res;
    this.#headersBefore = this.#res.getHeaders();
    this.#headersBeforeRoute = this.#headersBefore;
  }

  start(): void {
    const { exchange } = this;
    keepInputs(exchange, (isRoute) => {
      if (isRoute) this.#headersBeforeRoute = this.#res.getHeaders();
      this.#isInRoute = isRoute;
    });
    this.#wrapMethods();
    this.#res.once('close', () => this.settle(alreadySent(exchange)));
    Promise.resolve(this.appRoute.enter(exchange)).catch((error) => this.#fail(error));
  }

  #wrapMethods(): void {
    const res = this.#res;
    const { json, send, writeHead } = res;
    const listener = () =>
      this.appRoute.lateListener?.hears() ? this.appRoute.lateListener : undefined;
    let isLateJson = false;
    res.json = (...args: unknown[]) => {
      isLateJson = listener() !== undefined;
      if (isLateJson) return Reflect.apply(json, res, args);
      if (this.#isLate()) return res;
      if (this.#takes() && args.length < 2) label(res, this.operation, { json: args[0] });
      this.#jsonValue = args[0];
      return Reflect.apply(json, res, args);
    };
    res.send = (...args: unknown[]) => {
      const [body] = args;
      const late = listener();
      late?.send(body, isLateJson);
      if (late || this.#isLate()) return res;
      // To Express 4 a number may be a status. What Express turns into JSON comes back as text.
      if (!this.#takes() || args.length > 1 || typeof body === 'number') {
        return Reflect.apply(send, res, args);
      }
      if (!isSentBody(body)) return res.json(body);
      this.#take(body, send);
      return res;
    };
    res.writeHead = (...args: unknown[]) => {
      const result = Reflect.apply(writeHead, res, args);
      this.#isWritten = true;
      this.settle(alreadySent(this.exchange));
      return result;
    };
  }

  /** An error that middleware sends, as error middleware does, is not the operation's reply. */
  #takes(): boolean {
    if (this.#isTaken || this.#isWritten || this.#hasFailed()) return false;
    return this.#isInRoute || this.#res.statusCode < 400;
  }

  /** After a reply or a failure, only error middleware has anything left to send. */
  #isLate(): boolean {
    if (!this.#isTaken && !this.#hasFailed()) return false;
    if (!this.#isHeld() && !this.#isInRoute && !this.#isWritten) return false;
    this.exchange.log.warn('A route sent a reply after one had been sent');
    return true;
  }

  #isHeld(): boolean {
    return this.#holds && !this.#isWritten && !this.exchange.isSent && !this.#hasFailed();
  }

  #hasFailed(): boolean {
    const { timedOut, error, handedError } = this.exchange;
    return timedOut || error !== undefined || handedError !== undefined;
  }

  #take(body: SentBody, send: Response['send']): void {
    const { exchange } = this;
    const res = this.#res;
    this.#isTaken = true;
    exchange.reply = replyOf(res, this.operation, this.#headersBefore, body, this.#jsonValue);
    // At once, since the route may go on to change the objects that it has sent.
    const checked = new Promise<Answer>((resolve) => resolve(this.next(exchange)));
    this.#hold();
    this.settle(
      checked.then(
        (answer) => {
          this.#holds = !isStream(answer.body);
          this.appRoute.send = (whole) =>
            send.call(res, typeof whole === 'string' ? whole : bytesOf(whole));
          return answer;
        },
        (error) => {
          this.#holds = false;
          restoreHeaders(res, this.#headersBeforeRoute);
          throw error;
        },
      ),
    );
  }

  /** To the rest of the route the reply has left, so for that long `headersSent` is true. */
  #hold(): void {
    const res = this.#res;
    this.#holds = true;
    holdEnd(this.exchange, () => this.#isHeld());
    Object.defineProperty(res, 'headersSent', { value: true, configurable: true });
    Promise.resolve().then(() => Reflect.deleteProperty(res, 'headersSent'));
  }

  /** `api.app` has given the request back, with an error or for want of a route. */
  #fail(error: unknown): void {
    if (!this.#isTaken && !this.#isWritten && !this.#hasFailed()) {
      this.settle(Promise.reject(error));
      return;
    }
    if (error instanceof HttpError && error.status === 404) return;
    const { exchange } = this;
    exchange.log.error({ err: exchange.loggable(error) }, 'A route failed after its reply');
    // A cut connection keeps half a body from passing for a whole.
    if (!this.#isTaken && !this.#hasFailed() && !this.#res.writableEnded) this.#res.destroy();
  }
}

function isSentBody(body: unknown): body is SentBody {
  return (
    body === undefined || body === null || typeof body === 'string' || ArrayBuffer.isView(body)
  );
}
