import type { Exchange } from '../core/http/exchange.js';
import { problem } from '../core/http/http-error.js';
import type { Answer, Endpoint, Next } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import { decodeLeniently } from '../core/model/path-template.js';
import { servedPathsOf } from '../core/model/served-paths.js';
import type { Awaitable } from '../core/values.js';
import type { Routable, Router } from './router/index.js';
import type { Work } from './runner.js';

export interface Route extends Routable {
  readonly run: Next;
  /** The app's own route answers, so Express has a say in which operation a request is for. */
  readonly passesOn: boolean;
}

export interface CorsGate {
  preflight(operation: Operation, exchange: Exchange): Answer | undefined;
  addHeaders(operation: Operation | undefined, exchange: Exchange): void;
}

/** Decides what answers a request: an operation, an endpoint, the router itself, or `otherwise`. */
export class Dispatcher {
  constructor(
    private readonly router: Router<Route>,
    private readonly endpoints: readonly Endpoint[],
    private readonly cors: CorsGate,
    private readonly passesMethodsOn: boolean,
  ) {}

  dispatch(exchange: Exchange, otherwise: Work): Awaitable<Answer | undefined> {
    const { path, req } = exchange;
    if (!path.startsWith('/')) return otherwise(exchange);
    if (req.method === 'OPTIONS') {
      const find = (method: string) => this.router.find(method, path, [])?.operation;
      const answer = this.preflight(exchange, find);
      if (answer) return answer;
    }
    for (const endpoint of this.endpoints) {
      if (covers(endpoint, path)) return this.#serveEndpoint(endpoint, exchange, otherwise);
    }
    return this.#serveOperation(exchange, otherwise);
  }

  /** For an answer that comes before routing, so that a page may read it too. */
  addCorsHeaders(exchange: Exchange): void {
    const route = this.router.find(exchange.req.method, exchange.path, []);
    this.cors.addHeaders(route?.operation, exchange);
  }

  /** The error for a path that nothing has. */
  notFound(exchange: Exchange): never {
    this.cors.addHeaders(undefined, exchange);
    const { path } = exchange;
    if (path.includes('%') && decodeLeniently(path) === path) {
      throw problem('invalid_request', 'The path has malformed percent-encoding');
    }
    throw problem('not_found', 'No operation has this path');
  }

  /** For a request that the app's own routes have given back. */
  unanswered(exchange: Exchange): Answer {
    if (exchange.appRoute) throw problem('not_found', 'The app has no route for this operation');
    return this.#refuseServedMethod(exchange) ?? this.notFound(exchange);
  }

  /** Answers or throws if these, the operations at the request's path, all have other methods. */
  refuseMethod(exchange: Exchange, operations: readonly Operation[]): Answer | undefined {
    const methods = operations.map(({ method }) => method);
    // If the method is there, `x-match` has turned the path's values down.
    if (methods.length === 0 || withHead(methods).includes(exchange.req.method)) return undefined;
    const shown = operations.filter(({ internal }) => !internal);
    if (shown.length === 0) return this.notFound(exchange);
    this.cors.addHeaders(shown[0], exchange);
    return allowOnly(
      exchange.req.method,
      shown.map(({ method }) => method),
    );
  }

  /** Answers a CORS preflight, if the operation that it asks about has a policy. */
  preflight(
    exchange: Exchange,
    find: (method: string) => Operation | undefined,
  ): Answer | undefined {
    const { origin, 'access-control-request-method': method } = exchange.req.headers;
    if (exchange.req.method !== 'OPTIONS' || origin === undefined || method === undefined) {
      return undefined;
    }
    const operation = find(method);
    return operation && this.cors.preflight(operation, exchange);
  }

  #serveOperation(exchange: Exchange, otherwise: Work): Awaitable<Answer | undefined> {
    const values: string[] = [];
    const route = this.router.find(exchange.req.method, exchange.path, values);
    if (route && !route.passesOn) {
      select(exchange, route.operation, values);
      return route.run(exchange);
    }
    if (route || this.passesMethodsOn) return otherwise(exchange);
    return this.#refuseServedMethod(exchange) ?? otherwise(exchange);
  }

  #refuseServedMethod(exchange: Exchange): Answer | undefined {
    const operations = this.router.all(exchange.path).map(({ operation }) => operation);
    return this.refuseMethod(exchange, operations);
  }

  async #serveEndpoint(endpoint: Endpoint, exchange: Exchange, otherwise: Work) {
    const { path, req } = exchange;
    const declared = this.router.find(req.method, path, []);
    if (!takes(endpoint, req.method)) {
      const goesOn = declared !== undefined || this.passesMethodsOn;
      return this.#serveOperation(
        exchange,
        goesOn ? otherwise : () => allowOnly(req.method, ['GET']),
      );
    }
    const answer =
      declared && claims(declared, endpoint) ? undefined : await endpoint.answer(exchange);
    return answer ?? this.#serveOperation(exchange, otherwise);
  }
}

/** Notes on the exchange which operation it is for. */
export function select(exchange: Exchange, operation: Operation, pathValues: string[]): void {
  exchange.operation = operation;
  exchange.context.operationId = operation.id;
  exchange.pathValues = pathValues;
}

function takes({ takesEveryMethod }: Endpoint, method: string): boolean {
  return takesEveryMethod === true || method === 'GET' || method === 'HEAD';
}

function covers({ path: own, subtree }: Endpoint, path: string): boolean {
  if (!path.startsWith(own)) return false;
  if (path.length === own.length) return true;
  const atBoundary = own === '/' || path[own.length] === '/';
  return atBoundary && (subtree === true || path.slice(own.length) === '/');
}

/** An operation takes an endpoint's place by naming its path; a template such as `/{id}` does not. */
export function claims({ operation }: Routable, endpoint: Endpoint): boolean {
  return servedPathsOf(operation).some((basePath) => covers(endpoint, basePath + operation.path));
}

function withHead(methods: readonly string[]): string[] {
  return methods.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : method));
}

function allowOnly(method: string, declared: readonly string[]): Answer {
  const allow = [...new Set([...withHead(declared), 'OPTIONS'])].join(', ');
  if (method === 'OPTIONS') return { status: 204, headers: { allow }, body: undefined };
  throw problem('method_not_allowed', `This path does not take ${method}`, { headers: { allow } });
}
