import type { Operation } from '../../core/model/operation.js';
import { decodeLeniently } from '../../core/model/path-template.js';
import { Branch, constrainedFirst, descend, joined, mostLiteralFirst } from './branch.js';
import { matchMixed, segmentsOf } from './segments.js';

export interface Routable {
  readonly operation: Operation;
  /** The last parameter takes the rest of the path, slashes and all. */
  readonly rest?: boolean | undefined;
  /** Lets other routes try when it refuses these values. */
  readonly accepts?: ((pathValues: readonly string[]) => boolean) | undefined;
}

/** Chooses among the routes of one matching path, or passes so that the next path is tried. */
type Chooser<R> = (routes: readonly R[], values: string[], method: string) => R | undefined;

/**
 * A tree of path segments, so the cost of a look-up does not grow with the document. It is our own
 * because general routers give `:`, `*` and `(` a meaning, and an OpenAPI path may hold any of them.
 */
export class Router<R extends Routable> {
  #root = new Branch<R>();

  add(route: R, basePath = route.operation.basePath, path = route.operation.path): void {
    const segments = segmentsOf(basePath, path);
    const isSlashed = segments.at(-1)?.length === 1 && segments.at(-1)?.[0] === '';
    if (isSlashed) segments.pop();
    const restAt = route.rest ? segments.findLastIndex((segment) => segment.length > 1) : -1;
    const tail = restAt === -1 ? [] : segments.splice(restAt);
    const branch = segments.reduce<Branch<R>>(descend, this.#root);
    if (tail.length > 0) {
      const [literals = [], ...after] = tail;
      const suffix = [literals.at(-1), ...after.flat()].join('/');
      branch.rest = [...(branch.rest ?? []), { literals: literals.with(-1, suffix), route }];
      branch.rest.sort(mostLiteralFirst);
      return;
    }
    const spelling = isSlashed ? 'slashed' : 'bare';
    branch[spelling] = [...(branch[spelling] ?? []), route].sort(constrainedFirst);
  }

  /**
   * Adds routes under the base paths that `servers: 'all'` gives beside the first. Those paths share
   * one tree, since a route for each can take hundreds of megabytes. So `add` must not follow.
   */
  addUnderFurtherServers(routes: readonly R[]): void {
    const byServers = new Map<readonly string[], Router<R>>();
    for (const route of routes) {
      const { servesAll, basePaths } = route.operation;
      if (!servesAll || basePaths.length === 1) continue;
      const router = byServers.get(basePaths) ?? new Router<R>();
      byServers.set(basePaths, router);
      router.add(route, '');
    }
    for (const [[, ...further], router] of byServers) {
      for (const basePath of further) {
        let tree = router.#root;
        for (const text of basePath.split('/').slice(1).reverse()) {
          tree = Object.assign(new Branch<R>(), { literal: new Map([[text, tree]]) });
        }
        this.#root = joined(this.#root, tree);
      }
    }
  }

  /** The best route for this method. Its encoded path values are left in `values`. */
  find(method: string, path: string, values: string[]): R | undefined {
    return search(this.#root, path, 0, values, method, chooseByMethod);
  }

  /** Every route whose path matches, of any method, best first. */
  all(path: string): R[] {
    const found: R[] = [];
    search(this.#root, path, 0, [], '', (routes) => void found.push(...routes));
    return found;
  }
}

function chooseByMethod<R extends Routable>(
  routes: readonly R[],
  values: string[],
  method: string,
): R | undefined {
  for (const route of routes) {
    if (route.operation.method === method && (!route.accepts || route.accepts(values)))
      return route;
  }
  return method === 'HEAD' ? chooseByMethod(routes, values, 'GET') : undefined;
}

/** `at` is the index of the slash before the next segment, or the path's length. */
function search<R>(
  branch: Branch<R>,
  path: string,
  at: number,
  values: string[],
  method: string,
  choose: Chooser<R>,
): R | undefined {
  if (at >= path.length - 1) {
    const { bare, slashed } = branch;
    const routes = at === path.length ? (bare ?? slashed) : (slashed ?? bare);
    return routes && choose(routes, values, method);
  }
  const slash = path.indexOf('/', at + 1);
  const end = slash === -1 ? path.length : slash;
  const text = path.slice(at + 1, end);
  const known = values.length;
  let found: R | undefined;

  const literal = branch.literal?.get(decodeLeniently(text));
  if (literal) found = search(literal, path, end, values, method, choose);
  if (found) return found;

  if (branch.mixed) {
    for (const { literals, branch: next } of branch.mixed) {
      const cut = matchMixed(literals, text);
      if (!cut) continue;
      values.push(...cut);
      found = search(next, path, end, values, method, choose);
      if (found) return found;
      values.length = known;
    }
  }

  if (branch.whole && text !== '') {
    values.push(text);
    found = search(branch.whole, path, end, values, method, choose);
    if (found) return found;
    values.length = known;
  }

  for (const { literals, route } of branch.rest ?? []) {
    const cut = matchMixed(literals, path.slice(at + 1));
    if (!cut) continue;
    values.push(...cut);
    found = choose([route], values, method);
    if (found) return found;
    values.length = known;
  }
  return undefined;
}
