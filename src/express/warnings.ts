import type { Express } from 'express';
import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import { readExtension } from '../core/model/extension.js';
import type { Operation } from '../core/model/operation.js';
import { parseTemplate } from '../core/model/path-template.js';
import { Faults } from '../core/settings/faults.js';
import { quote } from '../core/settings/suggest.js';
import { corsExtension } from '../policies/cors/extension.js';
import { invalidatesExtension } from '../policies/extensions.js';
import { describePolicies } from '../policies/summary.js';
import { timeoutExtension } from '../policies/timeout.js';
import { isApp, type Layer, layersOf, matchOf, takesEveryMethod } from './router-stack.js';

/** Warns, once for each operation, of the policies that a hand-written route goes without. */
export function policyWarning({ logger }: Runtime, hasHandler: (operation: Operation) => boolean) {
  const seen = new Set<Operation>();
  function warn(operation: Operation): void {
    if (seen.has(operation)) return;
    seen.add(operation);
    const policies = policiesOf(operation).join(', ');
    if (policies === '') return;
    logger.warn(
      { code: 'unenforced_policy', operationId: operation.id },
      `validateRequest() does not apply the policies of operation ${quote(operation.id)}: ${policies}. Give the operation a handler, or keep its route with unbound: 'next', and serve it with api.middleware, or set them to false on it.`,
    );
  }
  return (operation: Operation, { req, res }: Exchange): void => {
    // With a context, the request has come through `api.middleware` already.
    if (seen.has(operation) || res.locals.context?.operationId === operation.id) return;
    if (!hasHandler(operation)) warn(operation);
    // `api.middleware` may yet serve it, policies and all.
    else res.once('close', () => req.route && warn(operation));
  };
}

/** The names of the extensions in effect, but for `x-invalidates`, which such a route does get. */
function policiesOf(operation: Operation): string[] {
  const faults = new Faults();
  const names = describePolicies(operation).map((phrase) => `x-${phrase.split(' ', 1)}`);
  if (readExtension(timeoutExtension, operation, faults)) names.push(timeoutExtension.name);
  if (readExtension(corsExtension, operation, faults)) names.push(corsExtension.name);
  return [...new Set(names)].filter((name) => name !== invalidatesExtension.name);
}

/** Warns, once, when middleware is added to the app on the path of an operation. */
export function warnOfAppMiddleware(
  app: Express,
  operations: readonly Operation[],
  { logger }: Runtime,
): void {
  let hasWarned = false;
  for (const method of ['use', 'all'] as const) {
    const add = app[method] as (...given: unknown[]) => Express;
    app[method] = ((...given: unknown[]) => {
      const known = layersOf(app).length;
      const result = add.apply(app, given);
      const added = layersOf(app).slice(known);
      const missed = !hasWarned && operations.find((one) => covers(added, samplePathOf(one)));
      if (!missed) return result;
      hasWarned = true;
      logger.warn(
        { code: 'bypassed_middleware' },
        `Middleware added to api.app does not run for operations, such as ${quote(missed.id)}. Pass it in the "middleware" option, or give it the path of the routes that it is for.`,
      );
      return result;
    }) as never;
  }
}

function covers(layers: readonly Layer[], path: string): boolean {
  return layers.some((layer) => {
    const matched = matchOf(layer, path);
    if (!matched || isApp(layer)) return false;
    const { route, handle } = layer;
    if (route) return takesEveryMethod(route);
    if (handle.stack) return covers(handle.stack, path.slice(matched.path.length) || '/');
    // Four parameters mark an error handler, which guards nothing.
    return handle.length < 4;
  });
}

function samplePathOf({ basePath, path }: Operation): string {
  return encodeURI(basePath) + parseTemplate(path).literals.join('1');
}
