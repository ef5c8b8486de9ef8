import { type HttpError, type Issue, titleOf } from './http-error.js';

/**
 * An error as the client receives it: RFC 9457, with a `code` and the request's id.
 *
 * @example
 * const formatError = ({ code, detail }: Problem) => ({ error: code, message: detail });
 */
export interface Problem {
  type: 'about:blank';
  title: string;
  status: number;
  code: string;
  detail?: string;
  requestId: string;
  errors?: readonly Issue[];
}

export const PROBLEM_MEDIA_TYPE = 'application/problem+json';

export function problemOf(
  { status, code, message, errors }: HttpError,
  requestId: string,
): Problem {
  const [type, title] = ['about:blank', titleOf(status)] as const;
  // What went wrong inside is for the log alone.
  if (status === 500) return { type, title, status, code, requestId };
  return { type, title, status, code, detail: message, requestId, ...(errors && { errors }) };
}
