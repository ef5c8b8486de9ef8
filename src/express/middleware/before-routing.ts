import type { Response } from 'express';
import type { Around } from '../../core/http/stage.js';
import { readTarget } from '../../pipeline/arrival.js';
import type { BeforeRouting } from '../../pipeline/index.js';
import type { Invalidation } from '../../policies/cache/invalidation.js';

/** The middleware for all requests, and what is still due to a request that ends in it. */
export function beforeRouting(middleware: Around, invalidation: Invalidation): BeforeRouting {
  return (router, dispatcher) => (dispatch) => async (exchange) => {
    const findRoute = (values: string[]) => router.find(exchange.req.method, exchange.path, values);
    // A page should be able to read a refusal, but a file that is served is not the API's to share.
    const unhook = beforeHead(exchange.res, (status) => {
      if (status >= 400 || findRoute([])) dispatcher.addCorsHeaders(exchange);
    });
    let isRouted = false;
    try {
      return await middleware(exchange, () => {
        isRouted = true;
        unhook();
        readTarget(exchange);
        return dispatch(exchange);
      });
    } finally {
      // The middleware may have done the operation's write.
      const values: string[] = [];
      const route = isRouted ? undefined : findRoute(values);
      if (route) invalidation.afterMiddleware(route.operation, values, exchange);
    }
  };
}

/** Calls back while headers can still be set. Gives the function that ends the watch. */
function beforeHead(res: Response, callback: (status: number) => void): () => void {
  const { writeHead } = res;
  let isDue = true;
  const hook = (...args: unknown[]) => {
    if (isDue) callback(Number(args[0]));
    isDue = false;
    return Reflect.apply(writeHead, res, args);
  };
  res.writeHead = hook;
  return () => {
    isDue = false;
    if (res.writeHead === hook) res.writeHead = writeHead;
  };
}
