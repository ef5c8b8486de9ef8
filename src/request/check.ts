import type { Context } from '../core/http/context.js';
import type { Issue } from '../core/http/http-error.js';
import type { Schema } from '../core/model/schema/index.js';
import { Invalid } from '../schema/index.js';
import type { Setup } from './setup.js';

/** Adds to `issues`, and gives the value with its transforms and defaults either way. */
export type Check = (value: unknown, context: Context, issues: Issue[]) => unknown;

export function checkOf(schema: Schema, location: Issue['in'], setup: Setup): Check {
  const { schemas, mode, bigIntegers } = setup;
  const options = {
    bigIntegers,
    removeAdditional: location === 'body' && mode.removeAdditional,
    skipsDefaults: location === 'body' && mode.defaults === false,
  };
  const check =
    mode.requests === false
      ? schemas.completer(schema, options)
      : schemas.forRequest(schema, options);
  return (value, context, issues) => {
    const result = check(value, location, context);
    if (!(result instanceof Invalid)) return result;
    // What could not be read was left out, and must not be called missing as well.
    const unread = new Set(
      issues
        .filter((issue) => issue.in === location)
        .map(({ path }) => path.split('/', 2).join('/')),
    );
    for (const issue of result.issues) if (!unread.has(issue.path)) issues.push(issue);
    return result.value;
  };
}
