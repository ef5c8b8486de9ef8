import express, { type Express, type Request, type RequestHandler, type Response } from 'express';
import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import { alreadySent } from '../core/http/stage.js';
import { OPTIONS } from '../core/settings/source-location.js';
import { messageOf } from '../core/values.js';
import type { Pipeline } from '../pipeline/index.js';
import type { Work } from '../pipeline/runner.js';
import type { BeforeRoutes } from './app-routes/index.js';
import { asHttpError } from './error-status.js';
import { passingTo } from './middleware/passed-error.js';
import { type Run, raiseInApp, unlessAnswered } from './middleware/run.js';
import type { ExpressSettings } from './options.js';
import { proxyTrustOf } from './proxy-trust.js';
import { layersOf } from './router-stack.js';
import { warnOfAppMiddleware } from './warnings.js';

type Handle = (req: Request, res: Response, next?: (error?: unknown) => void) => void;

/**
 * An Express app whose first middleware is, in effect, the API. Only a request that the API passes
 * on pays for Express's router, where it meets whatever the user has added to the app.
 */
export function createApp(
  pipeline: Pipeline,
  beforeRoutes: BeforeRoutes,
  runtime: Runtime,
  { trustProxy, errors, unbound }: ExpressSettings & { trustProxy?: unknown; unbound: string },
): Express {
  const app = express() as Express & { handle: Handle };
  app.disable('x-powered-by');
  try {
    // Left alone, it is false, or the setting of the app that this one is mounted in.
    if (trustProxy !== undefined) app.set('trust proxy', trustProxy);
  } catch (error) {
    const message = `trustProxy must name addresses or subnets (${messageOf(error)}).`;
    runtime.faults.error('invalid_option', message, OPTIONS.at('trustProxy'));
  }

  warnOfAppMiddleware(
    app,
    pipeline.routes.filter(({ passesOn }) => !passesOn).map(({ operation }) => operation),
    runtime,
  );

  const handle = app.handle.bind(app);
  // An empty router would hand back through `setImmediate`, which a test may have faked.
  const route = (req: Request, res: Response, next: (error?: unknown) => void) =>
    layersOf(app).length === 0 ? next() : handle(req, res, next);
  const through = async (exchange: Exchange, run: Run) => {
    exchange.expose();
    const unanswered = await unlessAnswered(exchange, run);
    if (!unanswered) return alreadySent(exchange);
    if (!unanswered.error) return pipeline.dispatcher.unanswered(exchange);
    // The app's error middleware has had its turn.
    exchange.passError = undefined;
    exchange.hasUserError = true;
    throw asHttpError(unanswered.error, exchange.res);
  };
  const toRoutes: Work = (exchange) => through(exchange, route);
  const toErrorMiddleware =
    errors === 'next'
      ? passingTo((error, exchange) => through(exchange, raiseInApp(app, error)))
      : undefined;
  const guarded = beforeRoutes(toRoutes);
  const standalone = pipeline.work((exchange) =>
    unbound !== 'next' && layersOf(app).length === 0 ? toRoutes(exchange) : guarded(exchange),
  );

  app.handle = (req, res, next) => {
    adopt(app, req, res);
    if (!next) return pipeline.serve(req, res, standalone, toErrorMiddleware);
    pipeline.serve(
      req,
      res,
      pipeline.work(beforeRoutes(handOn(() => route(req, res, next)))),
      toErrorMiddleware && passingTo((error) => raiseInApp(app, error)(req, res, next)),
    );
  };
  return app;
}

/**
 * The API as middleware for someone else's app, which gets back unchanged a request that is passed
 * on. The `trust proxy` of `trusting`, if that is given, counts in place of the host's.
 */
export function createMiddleware(
  pipeline: Pipeline,
  beforeRoutes: BeforeRoutes,
  trusting: Express | undefined,
  { errors }: ExpressSettings,
): RequestHandler {
  const trustProxies = trusting && proxyTrustOf(trusting);
  return (req, res, next) => {
    const undo = trustProxies?.(req);
    const passOn = (error?: unknown) => {
      undo?.();
      next(error);
    };
    const passError = errors === 'next' ? passingTo(passOn) : undefined;
    pipeline.serve(req, res, pipeline.work(beforeRoutes(handOn(passOn))), passError);
  };
}

/** What Express does to a request on its way in. */
export function adopt(app: Express, req: Request, res: Response): void {
  if (Object.getPrototypeOf(req) !== app.request) Object.setPrototypeOf(req, app.request);
  if (Object.getPrototypeOf(res) !== app.response) Object.setPrototypeOf(res, app.response);
  req.res = res;
  req.originalUrl ??= req.url;
  req.baseUrl ??= '';
  res.locals ??= Object.create(null);
}

function handOn(next: () => void): Work {
  return () => void next();
}
