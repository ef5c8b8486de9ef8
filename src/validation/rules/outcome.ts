import type { Context } from '../../core/http/context.js';
import type { Issue } from '../../core/http/http-error.js';
import { escapePointerKey } from '../../core/settings/source-location.js';
import { type Awaitable, isObject, isPromise } from '../../core/values.js';

/** A rule made ready to run. */
export type RuleCheck = (context: Context) => Awaitable<readonly Issue[]>;

export const NO_ISSUES: readonly Issue[] = [];

/** Each input's name on the context, and in an issue. */
export const INPUTS = [
  ['params', 'path'],
  ['query', 'query'],
  ['headers', 'header'],
  ['cookies', 'cookie'],
  ['body', 'body'],
] as const;

/** Goes on at once unless there is something to wait for. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPromise<T>(value) ? Promise.resolve(value).then(next) : next(value);
}

/** What a rule function returned. Anything unclear, such as `false`, must not pass for consent. */
export function issuesFrom(returned: unknown): readonly Issue[] {
  if (returned === undefined || returned === null) return NO_ISSUES;
  const list: unknown[] = Array.isArray(returned) ? returned : [returned];
  return list.map(issueFrom);
}

function issueFrom(entry: unknown): Issue {
  const {
    in: input,
    path = '',
    message,
    code = 'rule',
    severity,
  } = isObject(entry) ? entry : ({} as never);
  const location = INPUTS.find((names) => names.some((name) => name === input))?.[1];
  if (!location || typeof message !== 'string' || typeof path !== 'string') {
    throw new TypeError(
      `A rule must return a list of { in, path, message }, where "in" is one of ${INPUTS.map(([, name]) => name).join(', ')}`,
    );
  }
  return {
    in: location,
    path: path === '' || path.startsWith('/') ? path : `/${escapePointerKey(path)}`,
    code: String(code),
    message,
    ...(severity === 'warning' && { severity }),
  };
}
