import type { Issue } from '../core/http/http-error.js';
import type { Operation, Parameter } from '../core/model/operation.js';
import { reachableFrom, subschemasOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';
import { lazy, own } from '../core/values.js';
import { Invalid } from '../schema/index.js';
import { matchExtension, restExtension } from './extensions.js';
import { pathReader } from './parameters/path.js';
import type { Setup } from './setup.js';

/** What `x-rest` and `x-match` ask of the router. */
export interface RouteHints {
  readonly rest: boolean;
  readonly accepts: ((pathValues: readonly string[]) => boolean) | undefined;
}

export function routeHintsOf(operation: Operation, setup: () => Setup): RouteHints | undefined {
  const having = (name: string) =>
    operation.parameters.filter((one) => one.in === 'path' && one.extensions.get(name)?.value);
  const rest = having(restExtension.name).length > 0;
  const matched = having(matchExtension.name);
  if (!rest && matched.length === 0) return undefined;
  const test = lazy(() => matchTest(operation, matched, setup()));
  return { rest, accepts: matched.length > 0 ? (pathValues) => test()(pathValues) : undefined };
}

function matchTest(operation: Operation, parameters: readonly Parameter[], setup: Setup) {
  const read = pathReader(operation, parameters, setup);
  const tests = parameters.map(({ name, schema }) => ({ name, passes: valueTest(schema, setup) }));
  return (pathValues: readonly string[]) => {
    const issues: Issue[] = [];
    const values = read({ pathValues }, issues);
    return issues.length === 0 && tests.every(({ name, passes }) => passes(own(values, name)));
  };
}

function valueTest(schema: Schema, setup: Setup): (value: unknown) => boolean {
  const transforms = reachableFrom(schema, subschemasOf).some((part) =>
    part.extensions?.has('x-transform'),
  );
  if (!transforms) return (value) => setup.fits(schema, value);
  const check = setup.schemas.forRequest(schema, setup);
  return (value) => {
    try {
      return !(check(value, 'path') instanceof Invalid);
    } catch {
      // A transform such as `me` needs the context, which is not there yet. The stage will check it.
      return true;
    }
  };
}
