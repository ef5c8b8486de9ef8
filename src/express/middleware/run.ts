import express, {
  type ErrorRequestHandler,
  type IRoute,
  type NextFunction,
  type Request,
  type RequestHandler,
  type Response,
} from 'express';
import type { Middleware } from '../../core/http/stage.js';
import { type Layer, layersOf } from '../router-stack.js';

/**
 * Gets nothing when a request has passed the whole list, `'route'` or `'router'` when a middleware
 * has skipped the rest, and otherwise an error. It is called again for each further call of `next`.
 */
export type Done = (outcome?: unknown) => void;

export type Run = (req: Request, res: Response, done: Done) => void;

type Route = IRoute & { dispatch: Run };

const { Route } = express as unknown as { Route: new (path: string) => Route };

/** Express runs the list as it would after `app.use`. */
export function onRouter(list: readonly Middleware[]): Run {
  const ends = new WeakMap<Request, Done>();
  // A router's own callback comes a turn later, and cannot tell the end from `next('router')`.
  const passed: RequestHandler = (req) => ends.get(req)?.();
  const failed: ErrorRequestHandler = (error, req, _res, _next) => ends.get(req)?.(error);
  // Each further `next()` takes a layer. Past the last, Express would reset the handler's `req.next`.
  const tail = [0, ...list].flatMap(() => [passed, failed]);
  const router = express.Router({ mergeParams: true }).use(...list, ...tail);
  return (req, res, done) => {
    const end = restoring(req, done);
    ends.set(req, end);
    router(req, res, (error) => end(error ?? 'router'));
  };
}

/** Express runs the list as it would in `app.all(path, …)`, but leaves `req.params` alone. */
export function onRoute(path: string, list: readonly Middleware[]): Run {
  const ends = new WeakMap<Request, Done>();
  const entered: RequestHandler = (req, _res, next) => {
    // `res.sendFile` and `res.render` report their errors here.
    req.next = next;
    next();
  };
  const passed: RequestHandler = (req) => ends.get(req)?.();
  const route = new Route(path).all(entered, ...list, passed);
  return (req, res, done) => {
    const end = restoring(req, done);
    ends.set(req, end);
    route.dispatch(req, res, (error) => end(error ?? 'route'));
  };
}

/** Has Express run the error middleware of a list. */
export function raiseIn(list: readonly Middleware[], error: unknown): Run {
  return onRouter([raising(error), ...list]);
}

/** Sends a request through an app as if its first middleware had failed. */
export function raiseInApp(app: express.Application, error: unknown): Run {
  const router = express.Router().use(raising(error));
  (router.stack as unknown as Layer[]).push(...layersOf(app));
  return router;
}

/** As in Express, four parameters mark it. */
export function isErrorMiddleware(middleware: Middleware): boolean {
  return middleware.length === 4;
}

function raising(error: unknown): RequestHandler {
  return function operation(_req: Request, _res: Response, next: NextFunction) {
    next(error);
  };
}

/** What comes after the list finds `req.next` and `req.route` as they were before it. */
function restoring(req: Request, done: Done): Done {
  let before: Pick<Request, 'next' | 'route'> | undefined = { next: req.next, route: req.route };
  return (outcome) => {
    if (before) Object.assign(req, before);
    // A further `next` has made the router reset what a handler may be reading.
    else req.params = req.res?.locals.context?.params ?? req.params;
    before = undefined;
    done(outcome);
  };
}

/** What Express ends with, or `undefined` if something on the way has answered. */
export function unlessAnswered({ req, res }: { req: Request; res: Response }, run: Run) {
  return new Promise<{ error: unknown } | undefined>((resolve) => {
    if (res.destroyed) resolve(undefined);
    res.once('close', () => resolve(undefined));
    run(req, res, (error) => resolve({ error }));
  });
}
