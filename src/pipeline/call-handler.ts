import type { Bindings } from '../binding/index.js';
import type { BindingSettings } from '../binding/options.js';
import { isResponse } from '../core/collections.js';
import type { Context, Handler } from '../core/http/context.js';
import type { Exchange } from '../core/http/exchange.js';
import { problem } from '../core/http/http-error.js';
import { Reply } from '../core/http/reply.js';
import {
  type Answer,
  alreadySent,
  discard,
  isStream,
  type Next,
  type Stage,
  type StageBuilder,
} from '../core/http/stage.js';
import { type Operation, successStatus } from '../core/model/operation.js';
import { type Awaitable, isPromise } from '../core/values.js';
import type { Call, CapturedResponse, ExpressBridge } from './express-bridge.js';

const CALLS = {
  context: (handler, { context }) => handler(context),
  flat: (handler, { context }) => handler(flatten(context)),
} satisfies Record<string, Call>;

const notImplemented: Stage = () => {
  throw problem('not_implemented', 'This operation has no handler yet');
};

/** The stage that runs an operation's handler, and leaves what it gave in `exchange.reply`. */
export function handlerStages(
  bindings: Bindings,
  { handlerArgument }: BindingSettings,
  mockOf: ((operation: Operation) => Handler) | undefined,
  express: ExpressBridge,
): StageBuilder {
  return (operation) => {
    const binding = bindings(operation);
    if (binding.kind === 'handler') {
      const { handler } = binding;
      const call =
        handlerArgument === 'request'
          ? express.expressCall(operation, handler)
          : CALLS[handlerArgument];
      return handlerStage(operation, handler, call, express);
    }
    if (binding.kind === 'next') return express.appRouteStage(operation);
    const mock = binding.kind === 'mock' && mockOf?.(operation);
    return mock ? handlerStage(operation, mock, CALLS.context, express) : notImplemented;
  };
}

function handlerStage(
  operation: Operation,
  handler: Handler,
  call: Call,
  express: ExpressBridge,
): Stage {
  const valueStatus = successStatus(operation);
  const emptyStatus = operation.responses.has('204') ? 204 : valueStatus;

  function statusFor(value: unknown): number {
    if (value === undefined) return emptyStatus;
    return isResponse(value) ? value.status : valueStatus;
  }

  function proceed(exchange: Exchange, result: unknown, next: Next): Awaitable<Answer> {
    const capture = stopCapture(exchange, express);
    if (capture && !exchange.timedOut) return proceedWithCapture(exchange, result, next, capture);
    const reply =
      result instanceof Reply ? result : new Reply(statusFor(result), result, undefined);
    exchange.reply = reply;
    if (!exchange.timedOut) return next(exchange);
    const body = isResponse(reply.body) ? reply.body.body : reply.body;
    if (isStream(body)) discard(body);
    throw exchange.signal.reason;
  }

  async function proceedWithCapture(
    exchange: Exchange,
    result: unknown,
    next: Next,
    capture: CapturedResponse,
  ): Promise<Answer> {
    let reply: Reply | undefined;
    try {
      // Without a needless wait, since the handler may go on to change what it has sent.
      const joined = capture.replyFor(result, statusFor);
      reply = isPromise(joined) ? await joined : joined;
    } catch (error) {
      fail(exchange, error, express);
    }
    if (!reply) return alreadySent(exchange);
    exchange.reply = reply;
    return next(exchange);
  }

  return (exchange, next) => {
    if (exchange.timedOut) throw exchange.signal.reason;
    exchange.handlerStarted = true;
    exchange.onExpose = express.captureResponse;
    let result: unknown;
    try {
      result = call(handler, exchange);
    } catch (error) {
      fail(exchange, error, express);
    }
    if (!isPromise(result)) return proceed(exchange, result, next);
    const capture = captureOf(exchange, express);
    return (capture ? capture.endedOrSent(result) : Promise.resolve(result)).then(
      (value) => proceed(exchange, value, next),
      (error) => fail(exchange, error, express),
    );
  };
}

function captureOf(exchange: Exchange, express: ExpressBridge): CapturedResponse | undefined {
  return exchange.onExpose === undefined ? express.capturedResponseOf(exchange) : undefined;
}

function stopCapture(exchange: Exchange, express: ExpressBridge): CapturedResponse | undefined {
  const capture = captureOf(exchange, express);
  exchange.onExpose = undefined;
  return capture;
}

function fail(exchange: Exchange, error: unknown, express: ExpressBridge): never {
  stopCapture(exchange, express)?.undo();
  exchange.hasUserError = true;
  throw error;
}

/** The inputs as properties of the context. Its own names win, so a client cannot forge `principal`. */
function flatten(context: Context): Context {
  for (const [name, value] of Object.entries(context.input)) {
    if (!(name in context)) Object.assign(context, { [name]: value });
  }
  return context;
}
