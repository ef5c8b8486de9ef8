import type { Exchange } from '../core/http/exchange.js';
import type { Issue } from '../core/http/http-error.js';
import type { Operation } from '../core/model/operation.js';
import { BodyReader } from './body/index.js';
import { locationsOf, type ParameterLocations } from './parameters/index.js';
import type { Setup } from './setup.js';

/** Everything that one operation needs to read and check a request. Made on its first use. */
export class RequestPlan {
  readonly locations: ParameterLocations;
  /** Without it, a body is left unread, and nothing unchecked reaches the handler. */
  readonly body: BodyReader | undefined;

  constructor(operation: Operation, setup: Setup) {
    const takesBody = operation.requestBody !== undefined || setup.mode.requests === false;
    this.locations = locationsOf(operation, setup);
    this.body = takesBody ? new BodyReader(operation, setup) : undefined;
  }

  takeParameters(exchange: Exchange, issues: Issue[]): void {
    const { context } = exchange;
    const { path, query, headers, cookies } = this.locations;
    context.params = path.take(exchange, issues);
    context.query = query.take(exchange, issues);
    if (headers) context.headers = headers.take(exchange, issues, exchange.req.headers);
    if (cookies) context.cookies = cookies.take(exchange, issues, context.cookies);
  }
}
