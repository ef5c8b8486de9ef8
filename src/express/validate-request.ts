import type { Request, RequestHandler } from 'express';
import type { Exchange } from '../core/http/exchange.js';
import { alreadySent, type Next } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import { select } from '../pipeline/dispatch.js';
import type { Pipeline } from '../pipeline/index.js';
import type { Work } from '../pipeline/runner.js';
import { pathOf } from '../pipeline/target.js';
import type { Guard } from './guard/index.js';
import type { Undeclared } from './guard/undeclared.js';
import { showInputs } from './inputs.js';
import { passingTo } from './middleware/passed-error.js';
import type { ExpressSettings } from './options.js';
import { type Route, takesEveryMethod } from './router-stack.js';

/** Checks a request for a route that stays hand-written, then lets Express go on. */
export function requestValidator(
  pipeline: Pipeline,
  guard: Guard,
  undeclared: Undeclared,
  { errors }: ExpressSettings,
  onCheck: (operation: Operation, exchange: Exchange) => void,
): RequestHandler {
  const chains = new Map<Operation, Next>();
  const passed: Next = (exchange) => {
    showInputs(exchange);
    exchange.expose();
    return alreadySent(exchange);
  };
  const validator: RequestHandler = (req, res, next) => {
    const check: Work = async (exchange) => {
      // `req.route` outlasts its route. Only outside one is `next` the router's own.
      const route: Route | undefined = next === req.next ? undefined : req.route;
      const running = route?.stack.some(({ handle }) => handle === validator) ? route : undefined;
      if (!running) guard.refuseAmbiguous(req);
      const { match, others, isKnown } = guard.locateRequest(req, running);
      if (!match) {
        if (isKnown) return pipeline.dispatcher.notFound(exchange);
        const refusal = undeclared.refuses ? undeclared.refusal(exchange) : undefined;
        if (refusal) return refusal;
        // On one route it is a promise to check that route; app-wide it checks what it knows. A
        // wrapper hides which it is, but an `app.all` has mostly let the request go on.
        if (running || (route && !takesEveryMethod(route))) throw notInDocument(req);
        return void next();
      }
      const { operation, values } = match;
      select(exchange, operation, values);
      onCheck(operation, exchange);
      if (others.length > 0) await guard.authenticate(others, exchange, 'authenticate');
      const chain = chains.get(operation) ?? pipeline.chain(operation, 'check', passed);
      chains.set(operation, chain);
      const answer = await chain(exchange);
      if (answer.alreadySent && !res.headersSent) next();
      return answer;
    };
    pipeline.serve(
      req,
      res,
      check,
      errors === 'next' ? passingTo((error) => next(error)) : undefined,
    );
  };
  return validator;
}

export function operationOf(guard: Guard, req: Request): Operation {
  const { match } = guard.locateRequest(req, req.route);
  if (!match) throw notInDocument(req);
  return match.operation;
}

function notInDocument(req: Request): Error {
  const message = `The document has no operation for ${req.method} ${pathOf(req.originalUrl)}`;
  return Object.assign(new Error(message), { status: 500 });
}
