import type { Application, Request } from 'express';
import { decodeLeniently } from '../core/model/path-template.js';

/** What Express 4 and 5 have in common of a router's entry. */
export interface Layer {
  readonly name: string;
  readonly handle: { stack?: Layer[]; handle?: unknown; length: number };
  readonly route?: Route;
  match(path: string): boolean | Matched;
}

export interface Route {
  readonly path: unknown;
  readonly methods: Record<string, boolean | undefined>;
  readonly stack: readonly { handle: unknown }[];
}

interface Matched {
  readonly path: string;
  readonly params: Record<string, unknown>;
}

/** Something of the user's that Express would hand a request to. */
export interface Destination {
  readonly route?: Route;
  /** The path of the routers above, with `:name` for their parameters, if that is known. */
  readonly prefix?: string;
  /** Absent where Express does not show them: in a mounted app or a regular expression. */
  readonly patterns?: readonly string[] | undefined;
}

/** Where Express would send a request with this whole path, in order. It runs none of them. */
export function* destinationsOf(req: Request, path: string): Generator<Destination> {
  const inner = { isPassed: true };
  for (let app: Application | undefined = req.app; app; ) {
    const depth = app.path().split('/').filter(Boolean).length;
    const prefix = path.split('/', depth + 1).join('/');
    yield* search(layersOf(app), req.method, path.slice(prefix.length) || '/', prefix, inner);
    inner.isPassed = false;
    app = (app as { parent?: Application }).parent;
  }
}

export function layersOf(app: Application): readonly Layer[] {
  const { _router: router4, lazyrouter } = app as { _router?: unknown; lazyrouter?: unknown };
  // Reading `router` throws in Express 4.
  return ((lazyrouter ? router4 : app.router) as { stack?: Layer[] } | undefined)?.stack ?? [];
}

/** The layer's own answer, so that each router's settings for case and slashes count. */
export function matchOf(layer: Layer, path: string): Matched | undefined {
  // Some versions leave the result on the layer, where another request may be reading it.
  const copy: Layer & Matched = Object.create(layer);
  try {
    const result = copy.match(path);
    return result === true ? copy : result || undefined;
  } catch {
    // A malformed escape, which Express answers with 400.
    return undefined;
  }
}

export function isApp({ name, handle }: Layer): boolean {
  return name === 'mounted_app' || (!handle.stack && typeof handle.handle === 'function');
}

/** Express 5's `app.all` lists the methods, where others set a flag. */
export function takesEveryMethod({ methods }: Route): boolean {
  return Boolean(methods._all || (methods.get && methods.trace));
}

export function patternsOf({ path }: Route): string[] | undefined {
  const patterns = [path].flat(Number.POSITIVE_INFINITY);
  return patterns.every((pattern) => typeof pattern === 'string') ? patterns : undefined;
}

/** `inner.isPassed` is false until the search has passed the app that it has come out of. */
function* search(
  layers: readonly Layer[],
  method: string,
  path: string,
  prefix: string,
  inner: { isPassed: boolean },
): Generator<Destination> {
  for (const layer of layers) {
    const matched = matchOf(layer, path);
    if (!matched) continue;
    const { route, handle } = layer;
    if (route) {
      if (takes(route, method)) yield { route, prefix, patterns: patternsOf(route) };
      continue;
    }
    const rest = path.slice(matched.path.length).replace(/^\/?/, '/');
    const mount = prefix + patternOf(matched);
    if (handle.stack) yield* search(handle.stack, method, rest, mount, inner);
    else if (isApp(layer) && inner.isPassed) yield {};
    else if (isApp(layer)) inner.isPassed = true;
    else if (rest === '/' && mount.includes('/:')) yield { prefix: mount, patterns: ['/'] };
  }
}

function takes({ methods }: Route, method: string): boolean {
  return Boolean(
    methods._all || methods[method.toLowerCase()] || (method === 'HEAD' && methods.get),
  );
}

/** Express keeps no mount's pattern, but the values tell which segments were parameters. */
function patternOf({ path, params }: Matched): string {
  return path.replace(/\/$/, '').replace(/[^/]+/g, (segment) => {
    const name = Object.keys(params).find((key) => params[key] === decodeLeniently(segment));
    return name === undefined ? segment : `:${name}`;
  });
}
