import type { Context } from '../core/http/context.js';
import type { Problem } from '../core/http/problem.js';
import type { ValuesOf } from '../core/settings/read.js';
import { boolean, callback, choice, optional, timeout } from '../core/settings/types.js';
import type { Duration } from '../core/settings/units.js';

export type ErrorFormatter = (problem: Problem, context: Context) => unknown;

export type ErrorListener = (error: unknown, context: Context) => unknown;

export interface PipelineOptions {
  /**
   * Reshapes each error: return a body, a `reply()`, or nothing. The reply's status, or a body's
   * `status` from 400 to 599, becomes that of the answer. A body that does not fit the response
   * declared for that status is sent, with a warning. The generated `ErrorFormatter` types it.
   *
   * @example
   * formatError: (problem) => (problem.errors ? reply(422, { errors: problem.errors }) : undefined)
   */
  formatError?: ErrorFormatter | undefined;
  /**
   * Sees each error that becomes a 5xx, or that breaks off a reply, as it was thrown. It may be
   * async, and cannot change the answer.
   *
   * @example
   * onError: (error, { requestId }) => Sentry.captureException(error, { tags: { requestId } })
   */
  onError?: ErrorListener | undefined;
  /**
   * What becomes of a request that the document lacks. By default a path goes on to the app's own
   * routes, and a method gets 405. `'next'` lets both go on, and `'refuse'` neither, if the path is
   * under a base path.
   *
   * @example
   * const api = await createApi({ spec: 'openapi.yaml', unbound: 'next', undeclared: 'refuse' });
   */
  undeclared?: 'next' | 'refuse' | undefined;
  /** Makes `currentContext()` work. Off by default, since it slows every promise in the process. */
  currentContext?: boolean | undefined;
  /** How long a client may fall silent in the middle of a request. Defaults to 10 seconds. */
  requestTimeout?: Duration | undefined;
  /**
   * How long a client may take none of a reply that is waiting for it. Then its connection is
   * closed. Defaults to 60 seconds.
   *
   * @example
   * sendTimeout: '10m' // for a player that pauses a download
   */
  sendTimeout?: Duration | undefined;
}

export const pipelineOptions = {
  formatError: optional(callback<ErrorFormatter>(), 'Reshapes each error.'),
  onError: optional(callback<ErrorListener>(), 'Sees each error that becomes a 5xx.'),
  undeclared: optional(
    choice('next', 'refuse'),
    'Whether undeclared methods go on to the app as paths do, or undeclared paths are refused too.',
  ),
  currentContext: optional(boolean, 'Makes currentContext() work.', false),
  requestTimeout: optional(
    timeout,
    'How long a client may fall silent in the middle of a request.',
    '10s',
  ),
  sendTimeout: optional(
    timeout,
    'How long a client may take none of a reply that is waiting for it.',
    '60s',
  ),
};

export type PipelineSettings = ValuesOf<typeof pipelineOptions>;
