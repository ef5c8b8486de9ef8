import type { RequestHandler } from 'express';
import type { Middleware } from '../core/http/stage.js';
import type { ValuesOf } from '../core/settings/read.js';
import {
  callback,
  choice,
  either,
  list,
  map,
  oneOrMany,
  optional,
} from '../core/settings/types.js';

// Beside `ErrorRequestHandler`, TypeScript would infer no types for `(req, res, next) => …`.
type Listed = RequestHandler | CallableFunction;

export interface ExpressOptions {
  /**
   * Express middleware. A list, or the one under `'*'`, runs for every request, before routing. A
   * list under an `operationId` runs after validation, with the context in `res.locals.context`.
   * Error middleware in either also sees what the handler throws.
   *
   * @example
   * middleware: { '*': [helmet()], login: [passport.authenticate('local')] }
   */
  middleware?: readonly Listed[] | Readonly<Record<string, Listed | readonly Listed[]>> | undefined;
  /**
   * Who answers an error: specwire, with a problem, or under `'next'` the app's own error
   * middleware. That gets the error with `status`, `headers` and `problem` on it.
   *
   * @example
   * const api = await createApi({ spec, handlers, errors: 'next' });
   * app.use(api.middleware, (error, req, res, next) => res.status(error.status).json(error.problem));
   */
  errors?: 'answer' | 'next' | undefined;
}

/** The key in `middleware` of the list for all requests. */
export const FOR_ALL = '*';

const middleware = callback<Middleware>();

export const expressOptions = {
  middleware: optional(
    either(list(middleware), map(oneOrMany(middleware))),
    'Express middleware: a list for all requests, or lists by operationId, with "*" for all requests.',
    [],
  ),
  errors: optional(
    choice('answer', 'next'),
    'Whether specwire answers errors, or passes them to the error middleware of the app.',
    'answer',
  ),
};

export type ExpressSettings = ValuesOf<typeof expressOptions>;
