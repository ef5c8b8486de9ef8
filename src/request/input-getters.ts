import type { RawInput } from '../core/http/context.js';
import type { Exchange } from '../core/http/exchange.js';
import { decodeCookies, type InputGetters } from '../core/http/request-context.js';
import { decodeLeniently, parseTemplate } from '../core/model/path-template.js';
import { isPlainObject, type JsonObject, setOwn } from '../core/values.js';
import { keptBytes } from './body/receive/host-parser.js';
import type { InputSource } from './options.js';
import { decodeLoosely } from './parameters/query.js';
import { groupPairs, splitPairs } from './text/pairs.js';

const FIELD_OF = {
  path: 'params',
  query: 'query',
  body: 'body',
  header: 'headers',
  cookie: 'cookies',
} as const;

/** What makes `context.input` and `context.raw`. With `queryNames`, `input` takes only those from the query. */
export function createInputGetters(
  inputOrder: readonly InputSource[],
  queryNames?: ReadonlySet<string>,
): InputGetters {
  const weakestFirst = inputOrder.map((source) => FIELD_OF[source]).reverse();
  return {
    input({ context, derived }: Exchange) {
      const input: JsonObject = {};
      for (const source of [...weakestFirst.map((field) => context[field]), derived]) {
        if (!isPlainObject(source)) continue;
        const allowed = source === context.query ? queryNames : undefined;
        for (const name of Object.keys(source)) {
          if (!allowed || allowed.has(name)) setOwn(input, name, source[name]);
        }
      }
      return input;
    },
    raw,
  };
}

function raw({ operation, pathValues, search, req, rawBody, bodyBytes }: Exchange): RawInput {
  const { names } = parseTemplate(operation?.path ?? '');
  const pairs = splitPairs(search, decodeLoosely, Number.POSITIVE_INFINITY);
  const sent = {
    params: Object.fromEntries(
      names.map((name, index) => [name, decodeLeniently(pathValues[index] ?? '')]),
    ),
    query: groupPairs(pairs.map(([name, value]) => [name, decodeLoosely(value)])),
    headers: req.headers,
    cookies: decodeCookies(req.headers.cookie),
    get body() {
      return typeof rawBody === 'function' ? rawBody() : undefined;
    },
  };
  // Not enumerable, so that `raw` in a log or a reply does not hold the body twice.
  return Object.defineProperty(sent, 'bytes', { get: () => bodyBytes ?? keptBytes(req) });
}
