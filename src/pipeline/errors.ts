import type { Exchange } from '../core/http/exchange.js';
import { originalOf } from '../core/http/express-error.js';
import { HttpError, problem, titleOf } from '../core/http/http-error.js';
import { PROBLEM_MEDIA_TYPE, type Problem, problemOf } from '../core/http/problem.js';
import { Reply, type ReplyHeaders } from '../core/http/reply.js';
import type { Answer } from '../core/http/stage.js';
import { isPromise } from '../core/values.js';
import type { FormattedError, FormattedErrors } from '../reply/formatted-errors.js';
import { encodeHeaders } from '../reply/headers/encode.js';
import { uncheckedJson } from '../reply/unchecked-json.js';
import type { ErrorFormatter, ErrorListener } from './options.js';

export interface ErrorSettings {
  readonly formatError?: ErrorFormatter | undefined;
  readonly onError?: ErrorListener | undefined;
  readonly formattedErrors?: FormattedErrors | undefined;
  readonly envelope?: boolean | undefined;
}

const PROBLEM_HEADERS = { 'content-type': PROBLEM_MEDIA_TYPE };
const UNDECLARED = new Map();
const JSON_HEADERS = { 'content-type': 'application/json; charset=utf-8' };

interface Rendered {
  readonly answer: Answer;
  /** Set if `formatError` had a hand in it. */
  readonly formatted: FormattedError | undefined;
}

const previews = new WeakMap<Exchange, Rendered & { thrown: unknown }>();

/** Reports what was thrown if it is the server's fault, and gives the answer for it. Never throws. */
export function errorAnswer(thrown: unknown, exchange: Exchange, settings: ErrorSettings): Answer {
  const preview = previews.get(exchange);
  const { answer, formatted } =
    preview && preview.thrown === thrown ? preview : answerTo(thrown, exchange, settings);
  if (formatted) settings.formattedErrors?.check(formatted, exchange);
  recordFailure(thrown, exchange, settings, answer.status);
  return answer;
}

/** The very answer that `errorAnswer` will give, for a stage that stores it. It reports nothing. */
export function previewError(thrown: unknown, exchange: Exchange, settings: ErrorSettings): Answer {
  const rendered = answerTo(thrown, exchange, settings);
  previews.set(exchange, { thrown, ...rendered });
  return rendered.answer;
}

function answerTo(thrown: unknown, exchange: Exchange, settings: ErrorSettings): Rendered {
  const error = thrown instanceof HttpError ? thrown : problem('internal_error');
  try {
    return render(error, exchange, settings);
  } catch (failure) {
    exchange.log.error({ err: failure }, 'An error could not be formatted');
    return render(problem('internal_error'), exchange, { envelope: settings.envelope });
  }
}

/** Tells the log, the observers and `onError`. `status` is that of the answer, if there is one. */
export function recordFailure(
  thrown: unknown,
  exchange: Exchange,
  { onError }: ErrorSettings,
  status = 0,
): void {
  const isRefusal = thrown instanceof HttpError && thrown.status < 500;
  const err = isRefusal ? thrown : exchange.loggable(thrown);
  exchange.error = err;
  exchange.handedError = undefined;
  if (err instanceof HttpError && err.status !== 500) {
    if (err.status > 500 && err.cause) exchange.log.warn({ err }, err.message);
  } else if (exchange.abandoned && isCausedByLeaving(err)) {
    exchange.log.debug('The client left before the reply');
    return;
  } else {
    exchange.log.error({ err }, 'The request failed');
  }
  if (onError && (!isRefusal || status >= 500)) void tell(onError, thrown, exchange);
}

/** Held, so that `api.close()` waits for a report that is on its way. */
async function tell(onError: ErrorListener, thrown: unknown, exchange: Exchange): Promise<void> {
  exchange.hold();
  try {
    await onError(exchange.loggable(originalOf(thrown)), exchange.context);
  } catch (error) {
    exchange.log.error({ err: exchange.loggable(error) }, 'onError failed');
  } finally {
    exchange.release();
  }
}

export function isCausedByLeaving(thrown: unknown): boolean {
  const { name, code } = Object(thrown) as { name?: string; code?: string };
  return name === 'AbortError' || code === 'ECONNRESET' || code === 'ERR_STREAM_PREMATURE_CLOSE';
}

function render(error: HttpError, exchange: Exchange, settings: ErrorSettings): Rendered {
  const standard = problemOf(error, exchange.requestId);
  const given = settings.formatError?.(standard, exchange.context);
  const formatted = given || standard;
  if (isPromise(formatted)) {
    formatted.then(undefined, () => {});
    throw new TypeError('formatError must not be async');
  }
  const chosen = formatted instanceof Reply ? formatted : undefined;
  const status = chosen?.status ?? statusIn(formatted) ?? error.status;
  const body: Partial<Problem> = chosen ? (chosen.body ?? standard) : formatted;
  const isProblem = !settings.envelope && body.type !== undefined && body.title !== undefined;
  const headers = withHeaders(
    withHeaders(isProblem ? PROBLEM_HEADERS : JSON_HEADERS, error.headers),
    chosen?.headers,
  );
  const contentType = String(headers['content-type']);
  const isText = typeof body === 'string' && !/json/i.test(contentType);
  const shown = body.type === standard.type ? withStatus(body, status, error.status) : body;
  const text = isText ? body : uncheckedJson(shown);
  const isWrapped = settings.envelope && !isText;
  const sent = isWrapped ? uncheckedJson({ status: 'error', code: status, error: shown }) : text;
  return {
    answer: { status, headers, body: sent },
    formatted: given ? { status, contentType, text } : undefined,
  };
}

function statusIn({ status }: Partial<Problem>): number | undefined {
  return status && Number.isInteger(status) && status >= 400 && status <= 599 ? status : undefined;
}

/** RFC 9457 wants the members and the status line to agree. A title of the user's own stays. */
function withStatus(body: Partial<Problem>, status: number, former: number): Partial<Problem> {
  if (status === former && body.status === status) return body;
  return { ...body, status, title: body.title === titleOf(former) ? titleOf(status) : body.title };
}

function withHeaders(base: Answer['headers'], added: ReplyHeaders | undefined): Answer['headers'] {
  return added ? { ...base, ...encodeHeaders(added, UNDECLARED) } : base;
}
