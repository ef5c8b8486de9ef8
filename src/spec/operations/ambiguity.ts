import type { Operation, Parameter } from '../../core/model/operation.js';
import { decodeLeniently, parseTemplate } from '../../core/model/path-template.js';
import { partsOf } from '../../core/model/schema/graph.js';
import { servedPathsOf } from '../../core/model/served-paths.js';
import type { Faults } from '../../core/settings/faults.js';
import type { Key, SourceLocation } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';
import { pathInRoot, suggestAction } from '../overlays/suggest-action.js';

/** Reports operations that no request could tell apart, each with an overlay action that mends it. */
export function checkAmbiguity(
  operations: readonly Operation[],
  root: SourceLocation,
  faults: Faults,
) {
  const firstByRoute = new Map<string, Operation>();
  const rivals = new Map<Operation, Set<Operation>>();
  for (const operation of operations) {
    if (matchesByParameter(operation)) continue;
    const literals = parseTemplate(operation.path).literals.map(decodeLeniently).join('\0');
    for (const basePath of servedPathsOf(operation)) {
      const route = operation.method + basePath + literals;
      const first = firstByRoute.get(route);
      if (first) rivals.set(first, (rivals.get(first) ?? new Set()).add(operation));
      else firstByRoute.set(route, operation);
    }
  }
  for (const [first, others] of rivals) {
    const all = [first, ...others];
    const narrowness = (operation: Operation) => limitsOf(operation).filter(Boolean).length;
    // The one that takes the most requests stays as it is.
    const kept = all.toSorted((a, b) => narrowness(a) - narrowness(b))[0] ?? first;
    for (const operation of others) {
      const [one, other] = [quote(`${operation.method} ${operation.path}`), quote(first.path)];
      const advice =
        'Merge them, or set "x-match: true" on a path parameter that tells them apart.';
      const suggestion = suggestionFor(operation === kept ? first : operation, kept, all, root);
      const message = `${one} matches the same requests as ${other}. ${advice}${suggestion}`;
      faults.error('ambiguous_path', message, operation.where);
    }
  }
}

/** Whether a parameter's schema or `x-rest` takes part in matching its path. */
function matchesByParameter({ parameters }: Operation): boolean {
  return parameters.some(
    ({ extensions }) =>
      extensions.get('x-match')?.value === true || extensions.get('x-rest')?.value === true,
  );
}

/** `x-match` where a schema tells the operation from all its rivals. Else it has to go. */
function suggestionFor(
  operation: Operation,
  kept: Operation,
  all: readonly Operation[],
  root: SourceLocation,
) {
  const index = limitsOf(operation).findIndex((limit, at) => {
    const ofKept = limitsOf(kept)[at];
    // Nothing says whether one pattern leaves any value to another limit.
    const leavesSome = ofKept === '' || !`${limit}${ofKept}`.includes('pattern ');
    const isUnique = all.every((rival) => rival === operation || limitsOf(rival)[at] !== limit);
    return limit !== '' && leavesSome && isUnique;
  });
  const telling = pathParametersOf(operation)[index];
  const path = telling && pathInRoot(telling.where, root);
  if (telling && path?.includes('parameters')) {
    return suggestAction(path, `marks {${telling.name}}`, { 'x-match': true });
  }
  return suggestAction(pathTo(operation, root), `leaves out ${quote(operation.id)}`);
}

function pathParametersOf({ path, parameters }: Operation): (Parameter | undefined)[] {
  return parseTemplate(path).names.map((name) =>
    parameters.find((one) => one.in === 'path' && one.name === name),
  );
}

/** For each path parameter, what its schema asks of a value. Empty where any text will do. */
function limitsOf(operation: Operation): string[] {
  return pathParametersOf(operation).map((parameter) =>
    (parameter ? partsOf(parameter.schema) : [])
      .flatMap(({ type, enum: values, pattern, format, minLength, maxLength }) => [
        type?.every((name) => name === 'integer' || name === 'number') && 'number',
        /^(uuid|date|date-time|email)$/.test(format ?? '') && format,
        values,
        pattern && !/^\^?\.[*+]\$?$/.test(pattern) && `pattern ${pattern}`,
        minLength === maxLength && minLength,
      ])
      .filter(Boolean)
      .join(),
  );
}

/** Where an overlay finds the operation. It does not see through a `$ref` within the root file. */
function pathTo({ where, pathKey, method }: Operation, root: SourceLocation): Key[] {
  const inRoot = pathInRoot(where, root);
  if (inRoot) return inRoot[1] === pathKey ? inRoot : ['paths', pathKey];
  const { path } = where;
  const isAdditional = path.at(-2) === 'additionalOperations';
  return ['paths', pathKey, ...(isAdditional ? path.slice(-2) : [method.toLowerCase()])];
}
