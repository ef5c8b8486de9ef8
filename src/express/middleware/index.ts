import type { Runtime } from '../../core/http/runtime.js';
import type { StageBuilder } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import { OPTIONS } from '../../core/settings/source-location.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import type { BeforeRouting } from '../../pipeline/index.js';
import type { Invalidation } from '../../policies/cache/invalidation.js';
import { showInputs, takeInputs } from '../inputs.js';
import { type ExpressSettings, FOR_ALL } from '../options.js';
import { around } from './around.js';
import { beforeRouting } from './before-routing.js';
import { onRoute } from './run.js';

export function operationMiddleware(
  { document, faults }: Runtime,
  { middleware, errors }: ExpressSettings,
): StageBuilder {
  if (Array.isArray(middleware)) return () => undefined;
  const ids = new Set(document.operations.map(({ id }) => id));
  for (const id of middleware.keys()) {
    if (id === FOR_ALL || ids.has(id)) continue;
    const message = `middleware names ${quote(id)}, but there is no such operation.${didYouMean(id, ids)}`;
    faults.error('unknown_operation', message, OPTIONS.at('middleware').at(id));
  }
  return (operation) => {
    const list = middleware.get(operation.id);
    if (!list?.length) return undefined;
    const run = around(list, errors === 'next', (all) => onRoute(routePathOf(operation), all));
    return (exchange, next) => {
      showInputs(exchange);
      return run(exchange, () => {
        takeInputs(exchange);
        return next(exchange);
      });
    };
  };
}

export function middlewareForAll(
  { middleware, errors }: ExpressSettings,
  invalidation: Invalidation,
): BeforeRouting | undefined {
  const list = Array.isArray(middleware) ? middleware : middleware.get(FOR_ALL);
  return list?.length ? beforeRouting(around(list, errors === 'next'), invalidation) : undefined;
}

/** For `req.route.path`, by which middleware names a route. Nothing is matched against it. */
function routePathOf({ basePath, path }: Operation): string {
  return basePath + path.replace(/\{([^{}]+)\}/g, ':$1');
}
