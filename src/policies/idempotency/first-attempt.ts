import type { Exchange } from '../../core/http/exchange.js';
import { problem } from '../../core/http/http-error.js';
import { type Answer, discard, isStream, type Next } from '../../core/http/stage.js';
import { isUint8Array } from '../../core/values.js';
import { type CachedReply, LARGEST_BODY } from '../../stores/store.js';
import type { Claim } from './claim.js';
import { LateReply } from './late-reply.js';
import { Recording } from './recording.js';
import { lastingHeaders } from './written-reply.js';

/** What happens to a reply or an error after the last stage, and so before it is stored. */
export interface ReplyChecks {
  readonly checkReply: Next;
  /** The answer that an error will get. It reports nothing. */
  previewError(thrown: unknown, exchange: Exchange): Answer;
}

const STOPPED = 'The request with this Idempotency-Key was stopped by its timeout';
const NOT_KEPT = 'The request with this Idempotency-Key has run, but its reply could not be kept';

/** The request that holds a key: it runs the handler, and stores whatever comes of that. */
export class FirstAttempt {
  readonly #recording: Recording;
  #late: LateReply | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly claim: Claim,
    private readonly ttl: number,
    private readonly checks: ReplyChecks,
  ) {
    this.#recording = new Recording(exchange.res);
  }

  async run(next: Next): Promise<Answer> {
    const { exchange } = this;
    const { signal } = exchange;
    // `api.close()` and a serverless host wait for the outcome, even after a 504.
    exchange.hold();
    let answer: Answer;
    try {
      signal.throwIfAborted();
      signal.addEventListener('abort', this.#onAbort);
      answer = await next(exchange);
    } catch (error) {
      await this.#afterError(error);
      throw error;
    }
    await this.#afterAnswer(answer);
    return answer;
  }

  readonly #onAbort = (): void => {
    const { exchange } = this;
    if (exchange.res.headersSent) return;
    this.#recording.stop();
    this.#late = new LateReply(exchange, this.#recording.newHeaders(), this.checks.checkReply);
  };

  /** This and `#afterError` wait for the store only if the whole reply is at hand, and not still to be sent. */
  async #afterAnswer(answer: Answer): Promise<void> {
    const { exchange } = this;
    const late = this.#late;
    exchange.signal.removeEventListener('abort', this.#onAbort);
    if (!exchange.handlerStarted) return this.#settle(() => this.claim.release());
    if (late && (late.hasAnswered || answer.alreadySent))
      return void this.#keep(this.#lateAnswer(late));
    if (answer.alreadySent || isStream(answer.body)) {
      // An event stream that a drain has ended only looks whole.
      const whole = this.#recording.ended.then((sent) => (exchange.isToldToEnd ? undefined : sent));
      return void this.#keep(late ? undefined : whole);
    }
    this.#recording.stop();
    // An app's route leaves its cookies on `res`.
    const cookies = exchange.appRoute && this.#recording.newHeaders()['set-cookie'];
    const headers = cookies ? { 'set-cookie': cookies, ...answer.headers } : answer.headers;
    return this.#keep({ ...answer, headers });
  }

  async #afterError(error: unknown): Promise<void> {
    const { exchange } = this;
    const { res, signal } = exchange;
    const late = this.#late;
    signal.removeEventListener('abort', this.#onAbort);
    if (!exchange.handlerStarted) return this.#settle(() => this.claim.release());
    if (late) {
      // Past its timeout, the handler's stage throws in place of passing the reply on.
      const hasReturned = error === signal.reason && exchange.reply !== undefined;
      if (hasReturned || late.hasAnswered) return void this.#keep(this.#lateAnswer(late));
      const causes = [error, (error as Error | undefined)?.cause];
      const wasStopped = exchange.timedOut && causes.includes(signal.reason);
      return this.#keep(this.#preview(wasStopped ? problem('timeout', STOPPED) : error));
    }
    if (res.headersSent) return void this.#keep(this.#recording.ended);
    if (exchange.passError || exchange.hasErrorMiddleware) {
      return void this.#keep(this.#recording.ended.then((sent) => sent ?? this.#preview(error)));
    }
    this.#recording.stop();
    return this.#keep(this.#preview(error));
  }

  async #lateAnswer(late: LateReply): Promise<Answer | undefined> {
    const { exchange } = this;
    try {
      const answer = await late.answer();
      if (isStream(answer?.body)) discard(answer.body);
      return answer;
    } catch (error) {
      exchange.log.error({ err: exchange.loggable(error) }, 'A late reply failed its check');
      return this.#preview(error);
    }
  }

  #keep(outcome: Answer | undefined | Promise<Answer | undefined>): Promise<void> {
    return this.#settle(async () => {
      const answer = await outcome;
      // It invites the client to send the request again, which a replay would make pointless.
      if (answer && answer.status >= 400 && answer.headers['retry-after'] !== undefined) {
        return this.claim.release();
      }
      const reply =
        storable(answer) ?? storable(this.#preview(problem('reply_not_kept', NOT_KEPT)));
      await this.claim.keep(reply as CachedReply, this.ttl);
    });
  }

  #settle(end: () => Promise<void>): Promise<void> {
    return end().finally(() => this.exchange.release());
  }

  #preview(error: unknown): Answer {
    return this.checks.previewError(error, this.exchange);
  }
}

function storable(answer: Answer | undefined): CachedReply | undefined {
  if (!answer) return undefined;
  const { status, headers, body } = answer;
  if (isStream(body) || Buffer.byteLength(body ?? '') > LARGEST_BODY) return undefined;
  // The handler may use its buffer again, and a small one keeps a whole pool alive.
  const copy = isUint8Array(body) ? new Uint8Array(body) : body;
  return { status, headers: lastingHeaders(headers), body: copy };
}
