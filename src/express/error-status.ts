import type { ServerResponse } from 'node:http';
import { ExpressError } from '../core/http/express-error.js';
import { HttpError } from '../core/http/http-error.js';
import type { ReplyHeaders } from '../core/http/reply.js';
import { isObject } from '../core/values.js';

/** They would describe a body other than the problem. */
const BODY_HEADERS = /^content-(type|length|encoding)$/i;

/**
 * Reads an error as Express's final handler does: its `status` or `statusCode` with its `headers`,
 * or else the error status that was set on `res`. A plain 500 stays as it is.
 */
export function asHttpError(failure: unknown, res: ServerResponse): unknown {
  if (failure instanceof HttpError) return failure;
  const fields = isObject(failure) ? failure : {};
  const own = statusOf(failure);
  const status = own ?? errorStatus(res.statusCode) ?? 500;
  const given = own && isObject(fields.headers) ? Object.entries(fields.headers) : [];
  const headers = given.filter(([name]) => !BODY_HEADERS.test(name));
  if (status === 500 && headers.length === 0) return failure;
  return new ExpressError(status, fields.expose === true ? String(fields.message) : undefined, {
    cause: failure,
    headers: Object.fromEntries(headers) as ReplyHeaders,
    ...(status === 400 && { code: 'invalid_request' }),
  });
}

export function statusOf(error: unknown): number | undefined {
  return isObject(error) ? (errorStatus(error.status) ?? errorStatus(error.statusCode)) : undefined;
}

function errorStatus(value: unknown): number | undefined {
  const status = Number(value);
  return Number.isInteger(status) && status >= 400 && status <= 599 ? status : undefined;
}
