import { HttpError } from './http-error.js';

/** An error of Express code, which is its `cause`, as the problem that it stands for. */
export class ExpressError extends HttpError {}

/** The error as user code raised it. */
export function originalOf(error: unknown): unknown {
  return error instanceof ExpressError ? error.cause : error;
}
