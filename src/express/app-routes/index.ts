import type { Exchange } from '../../core/http/exchange.js';
import type { Answer } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import type { Awaitable } from '../../core/values.js';
import { select } from '../../pipeline/dispatch.js';
import type { Pipeline } from '../../pipeline/index.js';
import type { Work } from '../../pipeline/runner.js';
import { type Guard, wholePathOf } from '../guard/index.js';
import type { Located } from '../guard/locate.js';
import type { Undeclared } from '../guard/undeclared.js';

/** Puts what the document asks for before `toApp`, which gives a request to the app's routes. */
export type BeforeRoutes = (toApp: Work) => Work;

/** Where the app's routes answer no operation, a request that resembles one only has to be let in. */
export function guardedRoutes(guard: Guard, undeclared: Undeclared): BeforeRoutes {
  if (!undeclared.refuses) return (toApp) => guard.before(toApp);
  return (toApp) => {
    const guarded = guard.before(toApp);
    return (exchange) => {
      guard.refuseAmbiguous(exchange.req);
      const isDeclared = locateBelowMount(guard, exchange).match !== undefined;
      return (isDeclared ? undefined : undeclared.refusal(exchange)) ?? guarded(exchange);
    };
  };
}

/** Under `unbound: 'next'`, a request reaches an operation's route through its stages or not at all. */
export function stagedRoutes(
  pipeline: Pipeline,
  guard: Guard,
  undeclared: Undeclared,
): BeforeRoutes {
  const { dispatcher, router } = pipeline;
  const routes = new Map(pipeline.routes.map((route) => [route.operation, route]));

  function run(exchange: Exchange, operation: Operation, enter: Work): Awaitable<Answer> {
    const route = routes.get(operation);
    if (!route) return dispatcher.notFound(exchange);
    if (route.passesOn) exchange.appRoute = { enter, send: undefined };
    return route.run(exchange);
  }

  return (toApp) => (exchange) => {
    // An operation's middleware has called `next('route')`.
    if (exchange.operation) return guard.before(toApp)(exchange);
    const { req, path } = exchange;
    guard.refuseAmbiguous(req);
    const preflight = dispatcher.preflight(exchange, (method) =>
      // The dispatcher has had its say on the paths that it serves.
      router.find(method, path, []) ? undefined : undeclared.operationFor(method, exchange),
    );
    if (preflight) return preflight;
    const { match, others } = locateBelowMount(guard, exchange);
    if (!match) {
      // Express would take this spelling for an operation's path, and the document does not.
      if (others.length > 0 || router.find(req.method, path, [])) dispatcher.notFound(exchange);
      return undeclared.refusal(exchange) ?? toApp(exchange);
    }
    const { operation, values, server } = match;
    select(exchange, operation, values);
    exchange.server = server;
    if (others.length === 0) return run(exchange, operation, toApp);
    return guard.admit(others, exchange).then(() => run(exchange, operation, toApp));
  };
}

/** The document's paths are those below the mount point, or else they include it. */
function locateBelowMount(guard: Guard, { req, path }: Exchange): Located {
  const whole = wholePathOf(req);
  const below = guard.locate(req, { whole, paths: [path] });
  const isAllThereIs = req.baseUrl === '' && req.url === req.originalUrl;
  if (below.match || below.others.length > 0 || isAllThereIs) return below;
  return guard.locateRequest(req, undefined);
}
