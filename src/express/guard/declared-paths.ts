import type { Operation } from '../../core/model/operation.js';
import { decodeLeniently, parseTemplate } from '../../core/model/path-template.js';
import { type Routable, Router } from '../../pipeline/router/index.js';
import { matchMixed, type Segment, segmentsOf } from '../../pipeline/router/segments.js';

/** An operation under one of its servers. */
export interface Declared extends Routable {
  readonly basePath: string;
  readonly path: string;
  /** How many of the path's values are those of server variables. */
  readonly variables: number;
}

/** An operation that Express might take a request for. */
export interface Candidate {
  readonly declared: Declared;
  /** The path fits its template by the rules of OpenAPI too. */
  readonly isExact: boolean;
}

export interface Found {
  readonly declared: Declared;
  readonly values: string[];
  /** Tells the servers apart, and the values of their variables. Empty for the one that is served. */
  readonly server: string;
}

/** What the document has at one path. */
export interface Resolution {
  /** The operation that it means, and its encoded path values. */
  readonly found?: Found | undefined;
  /** Those that match in any case, with any number of slashes, and whatever `x-match` says. */
  readonly candidates: readonly Candidate[];
}

interface Lookalike extends Routable {
  readonly route: Routable;
  /** Express 4's wildcards also match nothing, as in `/files/`. */
  readonly needsEmptySegment?: boolean;
}

interface Server {
  /** One of these two is empty. */
  readonly basePath: string;
  readonly template: string;
  readonly segments: readonly Segment[];
  readonly operations: Router<Lookalike>;
}

const NOTHING: Resolution = { candidates: [] };

/**
 * Every path that the document gives an operation, under any of its servers. The two are matched
 * apart, since a route for each pair can take hundreds of megabytes.
 */
export class DeclaredPaths {
  readonly #servers: Server[] = [];

  constructor(routes: readonly Routable[]) {
    const byServers = new Map<readonly string[], Router<Lookalike>>();
    for (const route of routes) {
      const { operation, rest } = route;
      const router = byServers.get(operation.basePaths) ?? this.#addServers(operation);
      byServers.set(operation.basePaths, router);
      router.add({ operation, rest, route }, '', loosen(operation.path));
      if (!rest) continue;
      const emptied = loosen(operation.path.replace(/\{[^{}]+\}(?=[^{]*$)/, ''));
      router.add({ operation, route, needsEmptySegment: true }, '', emptied);
    }
  }

  resolve(method: string, path: string): Resolution {
    const alike = this.#lookalikes(path, method);
    if (alike.length === 0) return NOTHING;
    // Where two servers put two operations on one path, the one that is served there comes first.
    alike.sort((a, b) => Number(isServed(b)) - Number(isServed(a)));
    const router = routerOf(alike);
    const exact = router.all(path);
    const values: string[] = [];
    const declared = router.find(method, path, values);
    return {
      found: declared && foundAt(declared, values),
      candidates: alike.map((one) => ({ declared: one, isExact: exact.includes(one) })),
    };
  }

  /** Those of any method whose path this is, by the rules of OpenAPI. */
  operationsAt(path: string): Operation[] {
    const alike = this.#lookalikes(path);
    if (alike.length === 0) return [];
    const exact = routerOf(alike).all(path);
    return exact.map(({ operation }) => operation);
  }

  /** Whether the path is under any base path, however that is spelt. */
  hasServerFor(path: string): boolean {
    const sent = loosen(path).split('/').slice(1);
    return this.#servers.some((server) => isUnder(server, sent));
  }

  #lookalikes(path: string, method?: string): Declared[] {
    const sent = loosen(path).split('/').slice(1);
    const alike: Declared[] = [];
    for (const server of this.#servers) {
      const { segments, operations } = server;
      if (!isUnder(server, sent)) continue;
      const routes = operations
        .all(`/${sent.slice(segments.length).join('/')}`)
        .filter((one) => method === undefined || takes(one.operation, method))
        .filter((one) => !one.needsEmptySegment || /\/(\/|$)/.test(path))
        .map((one) => one.route);
      for (const route of new Set(routes)) alike.push(declaredUnder(server, route));
    }
    return alike;
  }

  #addServers({ basePaths, basePathTemplates }: Operation): Router<Lookalike> {
    const operations = new Router<Lookalike>();
    const add = (basePath: string, template: string) => {
      const segments = segmentsOf(basePath.toUpperCase(), template && loosen(template));
      this.#servers.push({ basePath, template, segments, operations });
    };
    for (const basePath of basePaths) add(basePath, '');
    for (const template of basePathTemplates) add('', template);
    return operations;
  }
}

function declaredUnder({ basePath, template }: Server, route: Routable): Declared {
  const { operation, rest, accepts: test } = route;
  const variables = parseTemplate(template).names.length;
  const accepts = test && ((values: readonly string[]) => test(values.slice(variables)));
  return { operation, rest, accepts, basePath, path: template + operation.path, variables };
}

function routerOf(routes: readonly Declared[]): Router<Declared> {
  const router = new Router<Declared>();
  for (const declared of routes) router.add(declared, declared.basePath, declared.path);
  return router;
}

function foundAt(declared: Declared, values: readonly string[]): Found {
  const { basePath, path, variables } = declared;
  const server = isServed(declared)
    ? ''
    : [basePath + path, ...values.slice(0, variables)].join('/');
  return { declared, values: values.slice(variables), server };
}

function isUnder({ segments }: Server, sent: readonly string[]): boolean {
  return segments.every((literals, index) => fits(literals, sent[index]));
}

function isServed({ basePath, variables, operation }: Declared): boolean {
  return variables === 0 && basePath === operation.basePath;
}

function fits(literals: Segment, text: string | undefined): boolean {
  if (!text) return false;
  if (literals.length === 1) return literals[0] === decodeLeniently(text);
  return matchMixed(literals, text) !== undefined;
}

function takes(operation: Operation, method: string): boolean {
  return operation.method === method || (method === 'HEAD' && operation.method === 'GET');
}

/** In upper case, with no empty segment and no trailing slash. */
function loosen(path: string): string {
  const upper = (text: string) =>
    decodeLeniently(text).toUpperCase().replace(/[%/]/g, encodeURIComponent);
  return `/${path.split('/').filter(Boolean).map(upper).join('/')}`;
}
