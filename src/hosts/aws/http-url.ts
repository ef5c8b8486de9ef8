import type { Operation } from '../../core/model/operation.js';
import { parseTemplate } from '../../core/model/path-template.js';
import { servedPathsOf } from '../../core/model/served-paths.js';
import { decodeMapped, type HttpEvent, isHttpApi, kindOf, pairsOf } from './http-event.js';

/** What cannot stand in an encoded path, and what cannot stand for itself in one (RFC 3986, 3.3). */
const NEVER_IN_A_PATH = /[^!-~]+|[?#]/g;
const NOT_LITERAL = /[^\w.~!$&'()*+,;=:@/-]+/g;

/** The URL that the client asked for, less the gateway's stage. */
export function urlOf(event: HttpEvent, operations: readonly Operation[]): string {
  // An HTTP API has decoded the path, so a `%` in it is only a character.
  const toEncode = isHttpApi(event) ? NOT_LITERAL : NEVER_IN_A_PATH;
  const path = stagedPath(event, operations).replace(toEncode, encodeText);
  const query = queryOf(event);
  return query ? `${path}?${query}` : path;
}

function stagedPath(event: HttpEvent, operations: readonly Operation[]): string {
  const kind = kindOf(event);
  const given = event.rawPath ?? event.path ?? event.requestContext?.http?.path ?? '/';
  const path = kind === 'non-proxy' ? decodeMapped(given) : given;
  const { stage = '$default' } = event.requestContext ?? {};
  if (stage === '$default') return path;

  const prefix = `/${stage}`;
  // Only a REST proxy event, which has no version, comes with the stage taken off already.
  const mayHaveStage = kind !== 'v1' || event.version !== undefined;
  const hasStage = mayHaveStage && `${path}/`.startsWith(`${prefix}/`);
  const rest = hasStage ? path.slice(prefix.length) || '/' : path;
  // A document whose server is the stage's own URL has the stage in its base path.
  const isDeclared = operations.some((operation) =>
    servedPathsOf(operation).some(
      (basePath) =>
        `${basePath}${operation.path}/`.startsWith(`${prefix}/`) &&
        (prefix + rest).startsWith(basePath + parseTemplate(operation.path).literals[0]),
    ),
  );
  return isDeclared ? prefix + rest : rest;
}

function queryOf(event: HttpEvent): string {
  const kind = kindOf(event);
  if (event.rawQueryString !== undefined) return event.rawQueryString;
  const asSent = (text: string) => {
    if (kind === 'alb') return text;
    // The gateway has decoded it. A comma most likely parted a list, so it stays one.
    return encodeText(kind === 'non-proxy' ? decodeMapped(text) : text).replaceAll('%2C', ',');
  };
  return pairsOf(event.queryStringParameters, event.multiValueQueryStringParameters)
    .map((pair) => pair.map(asSent).join('='))
    .join('&');
}

/** The trip through a Buffer mends lone surrogates, on which `encodeURIComponent` throws. */
function encodeText(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}
