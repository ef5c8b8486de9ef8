import { type Issue, MAX_LISTED_ISSUES } from '../../core/http/http-error.js';
import type { StandardIssue, StandardSchema } from '../../core/http/rule.js';
import { escapePointerKey } from '../../core/settings/source-location.js';
import type { Awaitable } from '../../core/values.js';
import { Invalid } from '../../schema/index.js';
import { andThen } from './outcome.js';

/** Some libraries' schemas are functions, so ask this before taking one for a function. */
export function isStandardSchema(value: unknown): value is StandardSchema {
  return typeof (value as StandardSchema | undefined)?.['~standard']?.validate === 'function';
}

/** Gives the schema's output, or an `Invalid`. */
export function applyStandardSchema(
  schema: StandardSchema,
  value: unknown,
  location: Issue['in'],
): Awaitable<unknown> {
  return andThen(schema['~standard'].validate(value), (result) => {
    if (!result.issues) return result.value;
    const listed = result.issues.length > 0 ? result.issues : [{ message: 'is not valid' }];
    const issues = listed.slice(0, MAX_LISTED_ISSUES).map((issue) => issueOf(issue, location));
    return new Invalid(issues, value);
  });
}

function issueOf(
  issue: StandardIssue & { code?: unknown; type?: unknown },
  location: Issue['in'],
): Issue {
  const keys = Array.from(issue.path ?? [], (part) => (typeof part === 'object' ? part.key : part));
  // The standard has no codes, but Zod gives a `code` and Valibot a `type`.
  const code = issue.code ?? issue.type;
  return {
    in: location,
    path: keys.map((key) => `/${escapePointerKey(String(key))}`).join(''),
    code: typeof code === 'string' ? code : 'rule',
    message: issue.message,
  };
}
