import type { Request } from 'express';
import type { Exchange } from '../../core/http/exchange.js';
import { problem } from '../../core/http/http-error.js';
import { alreadySent } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import { lazy } from '../../core/values.js';
import type { Pipeline } from '../../pipeline/index.js';
import type { Work } from '../../pipeline/runner.js';
import type { RequestKind } from '../../pipeline/stages.js';
import { isAmbiguous, pathOf } from '../../pipeline/target.js';
import type { Route } from '../router-stack.js';
import { DeclaredPaths } from './declared-paths.js';
import { type Located, locate, type Search } from './locate.js';

/** Keeps a request from reaching a secured operation's Express route without its credentials. */
export class Guard {
  readonly #paths: () => DeclaredPaths;
  readonly #hasSecurity: boolean;

  /** With `isStrict`, no path may be in doubt, whether or not any is secured. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly isStrict: boolean,
  ) {
    this.#paths = lazy(() => new DeclaredPaths(pipeline.routes));
    this.#hasSecurity = pipeline.routes.some(({ operation }) => isSecured(operation));
  }

  get paths(): DeclaredPaths {
    return this.#paths();
  }

  locate(req: Request, search: Search): Located {
    return locate(this.paths, req, search);
  }

  /** After a rewrite of `req.url`, the document may describe the old path, the new one or both. */
  locateRequest(req: Request, route: Route | undefined): Located {
    const [whole, original] = [wholePathOf(req), pathOf(req.originalUrl)];
    const routed = this.locate(req, { whole, paths: pathsOf(req, whole), route });
    if (original === whole) return routed;
    const sent = this.locate(req, { whole, paths: pathsOf(req, original), route });
    const match = routed.match ?? sent.match;
    const others = new Set([...routed.others, ...sent.others]);
    if (sent.match) others.add(sent.match.operation);
    if (match) others.delete(match.operation);
    return { match, others: [...others], isKnown: routed.isKnown || sent.isKnown };
  }

  /** Runs `passOn` for a request that the API does not answer, once that is safe. */
  before(passOn: Work): Work {
    if (!this.#hasSecurity) return passOn;
    return (exchange) => {
      const { req, path } = exchange;
      this.refuseAmbiguous(req);
      const { match, others } = this.locate(req, { whole: wholePathOf(req), paths: [path] });
      const secured = (match ? [match.operation, ...others] : others).filter(isSecured);
      if (secured.length === 0) return passOn(exchange);
      return this.admit(secured, exchange).then(() => passOn(exchange));
    };
  }

  /** With the rate limit, or another spelling would be a way to guess credentials at any pace. */
  admit(operations: readonly Operation[], exchange: Exchange): Promise<void> {
    return this.authenticate(operations, exchange, 'passOn').catch((error) => {
      this.pipeline.dispatcher.addCorsHeaders(exchange);
      throw error;
    });
  }

  refuseAmbiguous({ url, originalUrl = url }: Request): void {
    if (!this.#hasSecurity && !this.isStrict) return;
    if (!isAmbiguous(url) && !isAmbiguous(originalUrl)) return;
    throw problem('invalid_request', 'The request target can be read as more than one path');
  }

  /** Rejects unless the request meets the security of each operation. */
  async authenticate(operations: readonly Operation[], exchange: Exchange, kind: RequestKind) {
    const { context } = exchange;
    const { operationId } = context;
    for (const operation of operations.filter(isSecured)) {
      context.operationId = operation.id;
      await this.pipeline.chain(operation, kind, alreadySent)(exchange);
    }
    context.operationId = operationId;
  }
}

/** The path that Express is routing, with the prefixes that it has taken off. */
export function wholePathOf({ baseUrl = '', url, originalUrl = url }: Request): string {
  const path = pathOf(url);
  // A router gives `/` for its own prefix, with or without a slash after it.
  return path === '/' && baseUrl && !pathOf(originalUrl).endsWith('/') ? baseUrl : baseUrl + path;
}

/** What the document's paths may stand for, longest first: a router's prefix may be part of them. */
export function pathsOf(req: Request, whole = wholePathOf(req)): string[] {
  const segments = [...(req.baseUrl ?? '').matchAll(/\/[^/]*/g)];
  const rests = segments.map((segment) => whole.slice(segment.index + segment[0].length) || '/');
  return [whole, ...rests].filter((path) => path.startsWith('/'));
}

function isSecured({ security }: Operation): boolean {
  return security.some((requirement) => requirement.length > 0);
}
