import type { Handler } from '../core/http/context.js';
import type { Exchange } from '../core/http/exchange.js';
import type { Reply } from '../core/http/reply.js';
import type { StageBuilder } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import type { Awaitable } from '../core/values.js';

/** Calls a handler with the arguments that `handlerArgument` asks for. */
export type Call = (handler: Handler, exchange: Exchange) => unknown;

/** The status of a reply whose handler has named none. */
export type StatusFor = (body: unknown) => number;

/** What calling a handler needs of Express, for a handler that takes `req` or `res`. */
export interface ExpressBridge {
  /** In a handler's place, has the app's own route answer. */
  appRouteStage: StageBuilder;
  /** For a handler that takes `(req, res, next)`. */
  expressCall(operation: Operation, handler: Handler): Call;
  /** An `Exchange.onExpose` that starts the capture, and takes itself off. */
  captureResponse(exchange: Exchange): void;
  capturedResponseOf(exchange: Exchange): CapturedResponse | undefined;
}

/** What a handler says through `res`. */
export interface CapturedResponse {
  /** As in Express, a client does not wait for what a handler goes on to do after `res.json`. */
  endedOrSent(work: PromiseLike<unknown>): Promise<unknown>;
  /**
   * Joins it with the handler's result, and waits for a callback where one may answer. There is no
   * reply if the handler has written to the socket by itself, or the client has left.
   */
  replyFor(result: unknown, statusFor: StatusFor): Awaitable<Reply | undefined>;
  /** Takes the handler's headers off `res`, so that an error does not carry them. */
  undo(): void;
}
