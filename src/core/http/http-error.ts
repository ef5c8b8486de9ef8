import { STATUS_CODES } from 'node:http';
import { brand } from '../brand.js';
import { PROBLEM_STATUS, type ProblemCode } from '../settings/codes.js';
import { type GivenHeaders, headerRecord, type ReplyHeaders } from './reply.js';

/**
 * One cause of a refused request.
 *
 * @example
 * const issue: Issue = { in: 'body', path: '/isbn', code: 'taken', message: 'is in use' };
 */
export interface Issue<Code extends string | number = string> {
  in: 'path' | 'query' | 'header' | 'cookie' | 'body';
  /** A JSON Pointer: `/limit`, `/author/name`, or empty for the whole. */
  path: string;
  message: string;
  /**
   * Such as the keyword that failed. If your `x-message`s give numbers, read issues as
   * `Issue<string | number>`.
   */
  code?: Code;
  /** A `warning` reaches the handler in `context.issues` and refuses nothing. */
  severity?: 'error' | 'warning';
}

export interface HttpErrorOptions {
  /** For programs to tell problems apart. Defaults to the status in words: `not_found`. */
  code?: string;
  errors?: readonly Issue<string | number>[];
  headers?: GivenHeaders;
  /** Goes to the log, never to the client. */
  cause?: unknown;
}

/**
 * Thrown anywhere in a request, it answers with an RFC 9457 problem.
 *
 * @example
 * throw new HttpError(409, 'That ISBN is taken', { code: 'duplicate_isbn' });
 */
export class HttpError extends Error {
  readonly status: number;
  readonly code: string;
  readonly errors: readonly Issue[] | undefined;
  readonly headers: ReplyHeaders | undefined;

  constructor(status: number, detail?: string, options: HttpErrorOptions = {}) {
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`An HttpError needs a status from 400 to 599, not ${status}`);
    }
    // A refusal is an answer, not a bug, and a stack trace would cost more than the request.
    const { stackTraceLimit } = Error;
    if (status < 500) Error.stackTraceLimit = 0;
    super(detail ?? titleOf(status), 'cause' in options ? { cause: options.cause } : undefined);
    Error.stackTraceLimit = stackTraceLimit;
    this.status = status;
    this.code = options.code ?? codeOf(status);
    this.errors = options.errors as readonly Issue[] | undefined;
    this.headers = headerRecord(options.headers);
  }

  /**
   * An error with status 400.
   *
   * @example
   * throw HttpError.badRequest('The range is empty');
   */
  static badRequest(detail?: string, options?: HttpErrorOptions): HttpError {
    return new HttpError(400, detail, options);
  }

  /**
   * An error with status 401.
   *
   * @example
   * throw HttpError.unauthorized('The session has ended');
   */
  static unauthorized(detail?: string, options?: HttpErrorOptions): HttpError {
    return new HttpError(401, detail, options);
  }

  /**
   * An error with status 403.
   *
   * @example
   * throw HttpError.forbidden('That order is not yours');
   */
  static forbidden(detail?: string, options?: HttpErrorOptions): HttpError {
    return new HttpError(403, detail, options);
  }

  /**
   * An error with status 404.
   *
   * @example
   * throw HttpError.notFound('No such book');
   */
  static notFound(detail?: string, options?: HttpErrorOptions): HttpError {
    return new HttpError(404, detail, options);
  }
}
HttpError.prototype.name = 'HttpError';
brand(HttpError, 'HttpError');

/**
 * Throws an `HttpError` unless the condition holds, and narrows types as `assert` does.
 *
 * @example
 * const book = shelf.get(params.id);
 * assertHttp(book, 404, 'No such book');
 */
export function assertHttp(
  condition: unknown,
  status: number,
  message?: string,
): asserts condition {
  if (!condition) throw new HttpError(status, message);
}

/** One of specwire's own problems. */
export function problem(
  code: ProblemCode,
  detail?: string,
  options?: Omit<HttpErrorOptions, 'code'>,
): HttpError {
  return new HttpError(PROBLEM_STATUS[code], detail, { ...options, code });
}

export const MAX_LISTED_ISSUES = 20;

/** The 400 for these causes. Its detail names the first. */
export function invalidRequest(issues: readonly Issue[]): HttpError {
  const errors = issues.length > MAX_LISTED_ISSUES ? issues.slice(0, MAX_LISTED_ISSUES) : issues;
  return new HttpError(400, errors[0] && describeIssue(errors[0]), {
    code: 'invalid_request',
    errors,
  });
}

/** `query limit must be >= 1` */
export function describeIssue({ in: location, path, message }: Issue): string {
  return path ? `${location} ${path.replace(/^\//, '')} ${message}` : `${location} ${message}`;
}

export function titleOf(status: number): string {
  return STATUS_CODES[status] ?? 'Error';
}

function codeOf(status: number): string {
  if (status === 500) return 'internal_error';
  return titleOf(status).toLowerCase().replaceAll("'", '').replace(/\W+/g, '_');
}
