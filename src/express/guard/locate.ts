import type { Request } from 'express';
import type { Operation } from '../../core/model/operation.js';
import { parseTemplate } from '../../core/model/path-template.js';
import { servedPathsOf } from '../../core/model/served-paths.js';
import { segmentsOf } from '../../pipeline/router/segments.js';
import { type Destination, destinationsOf, patternsOf, type Route } from '../router-stack.js';
import type { Candidate, Declared, DeclaredPaths, Found } from './declared-paths.js';
import { isLiteral, similarity } from './similarity.js';

/** What the document and Express make of one request. */
export interface Located {
  /** The operation that the document means, unless Express is known to mean another. */
  readonly match?: (Found & { readonly operation: Operation }) | undefined;
  /** The others whose routes Express may run. */
  readonly others: readonly Operation[];
  /** The path is an operation's, or another spelling of one. */
  readonly isKnown: boolean;
}

export interface Search {
  /** The path from the root of the outermost app. */
  readonly whole: string;
  /** The parts of it that the document's paths may stand for, longest first. */
  readonly paths: readonly string[];
  /** The route that is running, if Express has chosen one. */
  readonly route?: Route | undefined;
}

const NOWHERE: Located = { others: [], isKnown: false };

/**
 * OpenAPI and Express match paths by different rules. Where they could disagree, Express's routes
 * settle it; where those cannot be seen, every operation that the path resembles counts.
 */
export function locate(declaredPaths: DeclaredPaths, req: Request, search: Search): Located {
  const { found, candidates } = gather(declaredPaths, req.method, search.paths);
  if (candidates.length === 0) return NOWHERE;
  const meant = found?.declared;
  const match = found && { ...found, operation: found.declared.operation };
  // A further server at the root would otherwise claim `/about` for its `/{id}`.
  const mayBeOwn =
    meant?.basePath === '' && !servedPathsOf(meant.operation).includes('') && !search.route;
  if (match && candidates.length === 1 && !mayBeOwn) return { match, others: [], isKnown: true };

  const routed = routedTo(candidates, req, search);
  if (routed === 'own' && mayBeOwn) return NOWHERE;
  const isPlain = found !== undefined && isSpeltAsDeclared(found.declared, found.path);
  const isOutranked = ({ declared, isExact }: Candidate) =>
    meant !== undefined &&
    isPlain &&
    isExact &&
    unnamedTemplateOf(declared) !== unnamedTemplateOf(meant);
  const located = (others: readonly Candidate[], stands = true): Located => {
    const operations = new Set(others.map(({ declared }) => declared.operation));
    if (match && stands) operations.delete(match.operation);
    return { match: stands ? match : undefined, others: [...operations], isKnown: true };
  };
  if (typeof routed === 'string') {
    // An exact candidate that is no match was turned down by `x-match`, and is left to the app.
    const isLeft = (one: Candidate) => !match && one.isExact && routed !== 'hidden';
    return located(candidates.filter((one) => !isOutranked(one) && !isLeft(one)));
  }
  // A router inside a function cannot be seen, and may have the narrower route.
  const fewest = Math.min(...routed.map(parameterCount));
  const narrower = search.route
    ? []
    : candidates.filter((one) => !one.isExact && parameterCount(one) < fewest);
  if (routed.some(({ declared }) => declared === meant)) {
    return located([...routed.filter((one) => !isOutranked(one)), ...narrower]);
  }
  return located([...routed, ...narrower], isPlain && routed.every(({ isExact }) => isExact));
}

function gather(declaredPaths: DeclaredPaths, method: string, paths: readonly string[]) {
  const candidates: Candidate[] = [];
  let found: (Found & { path: string }) | undefined;
  for (const path of paths) {
    const { found: here, candidates: alike } = declaredPaths.resolve(method, path);
    candidates.push(...alike);
    if (!here) continue;
    found ??= { ...here, path };
    // A template that names the prefix shows that the document's paths include it.
    if (!(here.declared.basePath + here.declared.path).startsWith('/{')) break;
  }
  return { found, candidates };
}

/** The candidates that look most like the first route that looks like any, or why there is none. */
function routedTo(
  candidates: readonly Candidate[],
  req: Request,
  search: Search,
): Candidate[] | 'own' | 'hidden' | 'none' {
  let byMiddleware: Candidate[] | undefined;
  for (const destination of destinations(req, search)) {
    if (!destination.patterns) return 'hidden';
    const scores = candidates.map(({ declared }) => similarity(destination, declared));
    const best = Math.max(...scores);
    const alike = best > 0 ? candidates.filter((_, index) => scores[index] === best) : undefined;
    // Middleware at `/users/:id` mostly prepares for a route, so it counts only if none follows.
    if (!destination.route) byMiddleware ??= alike;
    else if (alike) return alike;
    else if (isLiteral(destination)) return 'own';
  }
  return byMiddleware ?? 'none';
}

function destinations(req: Request, { whole, route }: Search): Iterable<Destination> {
  const all = destinationsOf(req, whole);
  if (!route) return all;
  for (const destination of all) if (destination.route === route) return [destination];
  return [{ route, patterns: patternsOf(route) }];
}

/** Express compares a route's text with the path as sent, so `%63ount` is not `count` to it. */
function isSpeltAsDeclared({ basePath, path: template }: Declared, path: string): boolean {
  const sent = path.split('/').slice(1);
  const isAsSent = (literals: readonly string[], index: number) =>
    literals.every((literal) => sent[index]?.includes(encodeURI(literal)));
  return (
    template.endsWith('/') === path.endsWith('/') && segmentsOf(basePath, template).every(isAsSent)
  );
}

function unnamedTemplateOf({ basePath, path }: Declared): string {
  return basePath + parseTemplate(path).literals.join('{}');
}

function parameterCount({ declared }: Candidate): number {
  return parseTemplate(declared.path).names.length;
}
