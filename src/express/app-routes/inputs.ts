import type { Request } from 'express';
import type { Exchange } from '../../core/http/exchange.js';
import { type JsonObject, own, setOwn } from '../../core/values.js';
import { wasRead } from '../../request/body/receive/host-parser.js';
import { showInputs } from '../inputs.js';

/**
 * Keeps the typed inputs on `req` while Express routes it. `onLayer` is told of each route and each
 * middleware that Express enters.
 */
export function keepInputs(exchange: Exchange, onLayer: (isRoute: boolean) => void): void {
  const { req, context } = exchange;
  const { params: typed, raw } = context;
  let { body, route } = req;
  showInputs(exchange);
  // Routes count on the `{}` that Express 4's parsers leave where there is no body.
  if (context.body === undefined) req.body = body;
  // Without this mark, Express 4's parsers fail on a stream that has ended.
  if (wasRead(req)) Object.assign(req, { _body: true });

  let params = withTypes({}, typed, raw.params);
  // Express sets `params` for every layer, and then `route` if the layer is one.
  watch(req, 'params', {
    get: () => params,
    set(value) {
      params = withTypes(value, typed, raw.params);
      onLayer(false);
    },
  });
  watch(req, 'route', {
    get: () => route,
    set(value) {
      route = value;
      onLayer(value !== undefined);
    },
  });
}

function watch(req: Request, name: string, accessors: PropertyDescriptor): void {
  Object.defineProperty(req, name, { ...accessors, configurable: true, enumerable: true });
}

/** A value other than the one that was sent stays: the app has set it, or uses the name otherwise. */
function withTypes(given: JsonObject | undefined, typed: JsonObject, sent: JsonObject): JsonObject {
  const params = { ...given };
  for (const [name, value] of Object.entries(typed)) {
    const present = own(params, name);
    // Express 5 gives a wildcard as its segments.
    const text = Array.isArray(present) ? present.join('/') : present;
    if (present === undefined || text === own(sent, name)) setOwn(params, name, value);
  }
  return params;
}
