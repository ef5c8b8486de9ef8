import type { Exchange } from '../core/http/exchange.js';
import { problem } from '../core/http/http-error.js';
import type { Runtime } from '../core/http/runtime.js';
import { type Answer, alreadySent } from '../core/http/stage.js';
import { type Awaitable, isPromise } from '../core/values.js';
import { cutOff } from '../server/sending/cut-off.js';
import { StalledReaders } from '../server/sending/stalled-readers.js';
import { withContext } from './current-context.js';
import { type ErrorSettings, errorAnswer, isCausedByLeaving, recordFailure } from './errors.js';
import { InFlight } from './in-flight.js';
import type { PipelineSettings } from './options.js';
import { send } from './send.js';

/** Gives `undefined` once it has handed the request on to code outside the API. */
export type Work = (exchange: Exchange) => Awaitable<Answer | undefined>;

/** Sees a request through: runs its work, sends the outcome, tells observers and cleans up. */
export class Runner {
  readonly inFlight: InFlight;
  readonly #readers: StalledReaders;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: PipelineSettings & ErrorSettings,
  ) {
    this.#readers = new StalledReaders(settings.sendTimeout);
    this.inFlight = new InFlight(settings.requestTimeout, this.#readers, (exchange) => {
      const error = problem('request_timeout', 'The rest of the request did not arrive in time');
      // Node tells a request nothing once its reply has ended, and the body is still being read.
      exchange.res.once('close', () => exchange.req.destroy());
      send(exchange, errorAnswer(error, exchange, settings), true, this.#readers);
    });
  }

  run(exchange: Exchange, work: Work): void {
    exchange.startedAt = performance.now();
    this.#attempt(exchange, work);
  }

  #attempt(exchange: Exchange, work: Work): void {
    let outcome: ReturnType<Work>;
    try {
      outcome = this.settings.currentContext ? withContext(exchange, work) : work(exchange);
    } catch (error) {
      this.#fail(exchange, error);
      return;
    }
    if (isPromise(outcome)) {
      this.inFlight.add(exchange);
      outcome.then(
        (answer) => this.#resume(exchange, this.#answer, answer),
        (error) => this.#resume(exchange, this.#fail, error),
      );
    } else {
      this.#answer(exchange, outcome);
    }
  }

  /** Streams, hooks on `res` and `onError` find the AsyncLocalStorage that middleware has opened. */
  #resume<T>(
    exchange: Exchange,
    callback: (exchange: Exchange, outcome: T) => void,
    outcome: T,
  ): void {
    if (exchange.asyncScope) exchange.asyncScope.runInAsyncScope(callback, this, exchange, outcome);
    else callback.call(this, exchange, outcome);
  }

  #answer(exchange: Exchange, answer: Answer | undefined): void {
    if (!answer) {
      this.inFlight.delete(exchange);
      return;
    }
    let streaming: Promise<void> | undefined;
    try {
      streaming = send(exchange, answer, this.runtime.draining, this.#readers);
    } catch (error) {
      this.#breakOff(exchange, error);
      return;
    }
    if (!streaming) {
      this.#finish(exchange);
      return;
    }
    this.inFlight.add(exchange);
    streaming.then(
      () => this.#finish(exchange),
      (error) => this.#breakOff(exchange, error),
    );
  }

  #fail(exchange: Exchange, error: unknown): void {
    if (exchange.res.headersSent || exchange.res.destroyed) {
      this.#breakOff(exchange, error);
    } else if (exchange.passError) {
      this.#attempt(exchange, () => passToApp(exchange, error));
    } else {
      // Whoever set it had another body in mind.
      if (exchange.exposed) exchange.res.removeHeader('content-encoding');
      this.#answer(exchange, errorAnswer(error, exchange, this.settings));
    }
  }

  /** Too late for an error reply. A cut connection keeps half a body from passing for a whole. */
  #breakOff(exchange: Exchange, error: unknown): void {
    const { res } = exchange;
    if (exchange.isToldToEnd && isCausedByLeaving(error)) res.end();
    else recordFailure(error, exchange, this.settings);
    if (!res.writableEnded) {
      // What was written is still corked, and the client should get it.
      if (res.writableCorked) res.uncork();
      cutOff(res);
    }
    // The app can answer nothing any more, but it may want to report the error.
    if (exchange.passError && !isCausedByLeaving(error)) passToApp(exchange, error).catch(() => {});
    this.#finish(exchange);
  }

  #finish(exchange: Exchange): void {
    const { res } = exchange;
    if (exchange.isSent || res.writableEnded || res.destroyed) {
      this.#conclude(exchange);
    } else {
      this.inFlight.add(exchange);
      res.once('close', () => this.#resume(exchange, this.#conclude, undefined));
    }
  }

  #conclude(exchange: Exchange): void {
    const { handedError } = exchange;
    if (handedError !== undefined && exchange.status >= 499) {
      recordFailure(handedError, exchange, this.settings, exchange.status);
    }
    if (exchange.exposed && exchange.req.method !== 'HEAD') {
      // Of a body that user code has written, only the stated length is known.
      exchange.bytesSent ||= Number(exchange.res.getHeader('content-length')) || 0;
    }
    for (const observe of this.runtime.observers) {
      try {
        observe(exchange);
      } catch (error) {
        exchange.log.error({ err: error }, 'A request could not be recorded');
      }
    }
    if (exchange.release()) {
      this.inFlight.delete(exchange);
    } else {
      this.inFlight.add(exchange);
      exchange.onFinish(() => this.inFlight.delete(exchange));
    }
  }
}

/** Rejects with what the app's error middleware has passed on, which is then specwire's to answer. */
async function passToApp(exchange: Exchange, error: unknown): Promise<Answer> {
  const { passError } = exchange;
  exchange.passError = undefined;
  await passError?.(exchange, error);
  return alreadySent(exchange);
}
