import type { Request, Response } from 'express';
import type { Exchange } from '../core/http/exchange.js';
import type { HttpError } from '../core/http/http-error.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Endpoint, Next } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import { quote } from '../core/settings/suggest.js';
import type { FormattedErrors } from '../reply/formatted-errors.js';
import { shareHiddenClasses } from '../server/messages.js';
import { arrive } from './arrival.js';
import { type CorsGate, claims, Dispatcher, type Route, select } from './dispatch.js';
import type { ErrorSettings } from './errors.js';
import type { PipelineSettings } from './options.js';
import { type Routable, Router } from './router/index.js';
import { Runner, type Work } from './runner.js';
import { buildStages, listStages, type Parts, type RequestKind } from './stages.js';

/** Gives what puts the middleware for all requests around the routing of each. */
export type BeforeRouting = (
  router: Router<Route>,
  dispatcher: Dispatcher,
) => (dispatch: Work) => Work;

export interface PipelineParts extends Parts {
  cors: Parts['cors'] & CorsGate;
  validation: Parts['validation'] & {
    formattedErrors: FormattedErrors;
    routeHints(operation: Operation): Omit<Routable, 'operation'> | undefined;
  };
  beforeRouting: BeforeRouting | undefined;
  endpoints: readonly Endpoint[];
  /** The operations that have an HTTP route. */
  routed: readonly Operation[];
  /** Whether the app's own route answers an operation. */
  passesOn(operation: Operation): boolean;
}

/** A request whose operation is known without routing. */
export interface DirectCall {
  readonly operation: Operation;
  /** The encoded text of each `{name}` in its template. */
  readonly pathValues: string[];
  /** Set if its inputs are already known to be at fault. Only a caller who is let in is told. */
  readonly refusal?: HttpError | undefined;
}

/** Every operation's stages behind one router. Once built, it never looks at the document. */
export class Pipeline {
  readonly router = new Router<Route>();
  readonly routes: Route[] = [];
  readonly runner: Runner;
  readonly dispatcher: Dispatcher;
  readonly #chains = new Map<Operation, (kind: RequestKind, last?: Next) => Next>();
  readonly #beforeRouting: ((dispatch: Work) => Work) | undefined;

  constructor(
    private readonly runtime: Runtime,
    settings: PipelineSettings & ErrorSettings,
    parts: PipelineParts,
  ) {
    const { validation, endpoints, cors, routed } = parts;
    const stages = listStages(runtime, parts);
    for (const operation of runtime.document.operations) {
      const chain = buildStages(stages, operation);
      const checkReply = validation.checkReply(operation);
      this.#chains.set(operation, (kind, last = checkReply) => chain(kind, last));
    }
    for (const operation of routed) {
      const { rest, accepts } = validation.routeHints(operation) ?? {};
      const run = this.chain(operation, 'http');
      const route = { operation, rest, accepts, run, passesOn: parts.passesOn(operation) };
      this.routes.push(route);
      this.router.add(route);
      warnOfShadowed(endpoints, operation, runtime);
    }
    this.router.addUnderFurtherServers(this.routes);
    const { formattedErrors } = validation;
    this.runner = new Runner(runtime, { ...settings, formattedErrors });
    this.dispatcher = new Dispatcher(this.router, endpoints, cors, settings.undeclared === 'next');
    this.#beforeRouting = parts.beforeRouting?.(this.router, this.dispatcher);
  }

  /** An operation's stages for one kind of request. They end in the check of the reply, or in `last`. */
  chain(operation: Operation, kind: RequestKind, last?: Next): Next {
    const chain = this.#chains.get(operation);
    if (!chain) throw new Error(`${operation.id} is not an operation of this API`);
    return chain(kind, last);
  }

  /** The work of an HTTP request. `otherwise` gets those for paths that the API does not have. */
  work(otherwise: Work): Work {
    const dispatch: Work = (exchange) => {
      exchange.passOn = otherwise;
      return this.dispatcher.dispatch(exchange, otherwise);
    };
    return this.#beforeRouting?.(dispatch) ?? dispatch;
  }

  serve(req: Request, res: Response, work: Work, passError?: Exchange['passError']): Exchange {
    shareHiddenClasses(req, res);
    const exchange = arrive(req, res, this.runtime.logger);
    exchange.passError = passError;
    this.runner.run(exchange, work);
    return exchange;
  }

  /** Runs all that an HTTP request passes, except the router. */
  call({ operation, pathValues, refusal }: DirectCall, req: Request, res: Response): Exchange {
    const run = refusal
      ? this.chain(operation, 'passOn', () => Promise.reject(refusal))
      : this.chain(operation, 'http');
    const work: Work = (exchange) => {
      select(exchange, operation, pathValues);
      return run(exchange);
    };
    return this.serve(req, res, this.#beforeRouting?.(work) ?? work);
  }

  /** Runs an operation for a message that did not come over HTTP. */
  deliver(operation: Operation, req: Request, res: Response): void {
    this.serve(req, res, (exchange) => {
      exchange.operation = operation;
      exchange.context.operationId = operation.id;
      return this.chain(operation, 'event')(exchange);
    });
  }
}

function warnOfShadowed(endpoints: readonly Endpoint[], operation: Operation, { faults }: Runtime) {
  for (const endpoint of endpoints) {
    const competes = endpoint.takesEveryMethod || operation.method === 'GET';
    if (!competes || !claims({ operation }, endpoint)) continue;
    const message = `operation ${quote(operation.id)} answers on a path of the endpoint at ${endpoint.path}. Set the option ${quote(endpoint.option)} to another path to have both.`;
    faults.warn('shadowed_endpoint', message, operation.where);
  }
}
