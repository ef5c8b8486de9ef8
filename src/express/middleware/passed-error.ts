import type { Exchange } from '../../core/http/exchange.js';
import { ExpressError, originalOf } from '../../core/http/express-error.js';
import { HttpError, problem } from '../../core/http/http-error.js';
import { problemOf } from '../../core/http/problem.js';
import { isObject } from '../../core/values.js';
import { asHttpError, statusOf } from '../error-status.js';
import { releaseResponse } from '../response/handler-response.js';

/** `Exchange.passError` for an app that takes errors in this way. */
export function passingTo(
  takeError: (error: unknown, exchange: Exchange) => unknown,
): Exchange['passError'] {
  return (exchange, thrown) => {
    const error = describedError(thrown, exchange);
    handOver(exchange, exchange.error ? undefined : asHttpError(error, exchange.res));
    return takeError(error, exchange);
  };
}

/** Readies `res` for error middleware. `error` is reported if that answers with a 5xx. */
export function handOver(exchange: Exchange, error: unknown): void {
  releaseResponse(exchange);
  exchange.expose();
  exchange.handedError = error;
}

/**
 * The error as it was raised, so that its class and stack still tell, with the `status`,
 * `statusCode`, `headers` and `problem` that error middleware reads. What it has already stays.
 */
export function describedError(thrown: unknown, exchange: Exchange): object {
  const read = asHttpError(thrown, exchange.res);
  const http = read instanceof HttpError ? read : problem('internal_error');
  const original = originalOf(thrown);
  const { status, headers = {} } = http;
  const describe = (error: object) =>
    Object.entries({ status, statusCode: status, headers }).every(
      ([name, value]) => Reflect.get(error, name) != null || Reflect.set(error, name, value),
    ) && Reflect.set(error, 'problem', problemOf(http, exchange.requestId));
  const error = original === http ? withChallenge(http, exchange) : original;
  // Express sends the `headers` of an error that has a status, and these are not meant for the client.
  const hasOtherHeaders = isObject(error) && error.headers && !statusOf(error);
  if (isObject(error) && !hasOtherHeaders && describe(error)) return error;
  const wrapper = new ExpressError(status, http.message, { cause: original, headers });
  describe(wrapper);
  return wrapper;
}

/** On a copy, since a verifier may throw one error for all requests. */
function withChallenge(error: HttpError, exchange: Exchange): HttpError {
  const name = 'www-authenticate';
  const hasOwn = Object.keys(error.headers ?? {}).some((key) => key.toLowerCase() === name);
  if (error.status !== 401 || hasOwn) return error;
  exchange.expose();
  const challenge = exchange.res.getHeader(name) ?? exchange.protection?.challenge;
  if (challenge === undefined) return error;
  if (!exchange.res.headersSent) exchange.res.setHeader(name, challenge);
  const copy: HttpError = Object.setPrototypeOf(new HttpError(401), Object.getPrototypeOf(error));
  const { message, stack, cause } = error;
  const headers = { ...error.headers, [name]: challenge };
  return Object.assign(copy, error, { message, stack, headers }, cause ? { cause } : {});
}
