import type { ServerOptions } from 'node:http';
import type { Express, Request, RequestHandler, Response } from 'express';
import type { BindingSettings } from '../binding/options.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Operation } from '../core/model/operation.js';
import type { Pipeline } from '../pipeline/index.js';
import type { PipelineSettings } from '../pipeline/options.js';
import { adopt, createApp, createMiddleware } from './app.js';
import { guardedRoutes, stagedRoutes } from './app-routes/index.js';
import { Guard } from './guard/index.js';
import { Undeclared } from './guard/undeclared.js';
import { messageClassesOf } from './message-classes.js';
import type { ExpressSettings } from './options.js';
import { operationOf, requestValidator } from './validate-request.js';
import { policyWarning } from './warnings.js';

type Settings = ExpressSettings & PipelineSettings & BindingSettings & { trustProxy?: unknown };

/** The ways from Express into a pipeline. */
interface ExpressEntryPoints {
  readonly app: Express;
  /** For a server that runs `app`. */
  readonly messageClasses: ServerOptions;
  readonly middleware: RequestHandler;
  validateRequest(): RequestHandler;
  operationOf(req: Request): Operation;
  /** Runs an operation for a message that did not come over HTTP. */
  deliver(operation: Operation, req: Request, res: Response): void;
}

export function createExpress(
  runtime: Runtime,
  settings: Settings,
  pipeline: Pipeline,
  hasHandler: (operation: Operation) => boolean,
): ExpressEntryPoints {
  const keepsRoutes = settings.unbound === 'next';
  const guard = new Guard(pipeline, keepsRoutes || settings.undeclared === 'refuse');
  const undeclared = new Undeclared(pipeline.dispatcher, guard, settings.undeclared);
  const beforeRoutes = keepsRoutes
    ? stagedRoutes(pipeline, guard, undeclared)
    : guardedRoutes(guard, undeclared);
  const warnOfPolicies = policyWarning(runtime, hasHandler);
  const app = createApp(pipeline, beforeRoutes, runtime, settings);
  const trusting = settings.trustProxy === undefined ? undefined : app;
  return {
    app,
    messageClasses: messageClassesOf(app),
    middleware: createMiddleware(pipeline, beforeRoutes, trusting, settings),
    validateRequest: () => requestValidator(pipeline, guard, undeclared, settings, warnOfPolicies),
    operationOf: (req) => operationOf(guard, req),
    deliver(operation, req, res) {
      adopt(app, req, res);
      pipeline.deliver(operation, req, res);
    },
  };
}
