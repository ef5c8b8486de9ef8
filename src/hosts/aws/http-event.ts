import { decodeLeniently } from '../../core/model/path-template.js';
import { isObject, type JsonObject } from '../../core/values.js';

type Single = Record<string, string | null> | null;
type Multiple = Record<string, string[]> | null;

/** The fields of all the HTTP events together. `kindOf` says which of them one has. */
export interface HttpEvent {
  version?: string;
  /** Set by our mapping template. */
  integration?: 'non-proxy';
  httpMethod?: string;
  path?: string;
  rawPath?: string;
  rawQueryString?: string;
  queryStringParameters?: Single;
  multiValueQueryStringParameters?: Multiple;
  headers?: Single;
  multiValueHeaders?: Multiple;
  cookies?: string[];
  body?: string | null;
  isBase64Encoded?: boolean;
  requestContext?: {
    requestId?: string;
    stage?: string;
    domainName?: string;
    elb?: unknown;
    identity?: { sourceIp?: string };
    http?: { method: string; path?: string; sourceIp?: string };
  };
}

/** `v2` is an HTTP API or a function URL; `v1` a REST proxy, or an HTTP API in its older form. */
export type HttpKind = 'v1' | 'v2' | 'alb' | 'non-proxy';

export function isHttpEvent(event: JsonObject): event is JsonObject & HttpEvent {
  const { httpMethod, requestContext } = event;
  return (
    typeof httpMethod === 'string' || (isObject(requestContext) && isObject(requestContext.http))
  );
}

export function kindOf(event: HttpEvent): HttpKind {
  if (event.requestContext?.elb) return 'alb';
  if (event.requestContext?.http) return 'v2';
  return event.integration === 'non-proxy' ? 'non-proxy' : 'v1';
}

/** Its events are those of an HTTP API in all but the name, which cannot be a custom one. */
export function isFunctionUrl(event: HttpEvent): boolean {
  return /^[^.]+\.lambda-url\./i.test(event.requestContext?.domainName ?? '');
}

/** In either payload version. An event without a domain is written by hand, and could be either. */
export function isHttpApi(event: HttpEvent): boolean {
  const isVersioned = kindOf(event) === 'v2' || event.version === '1.0';
  return isVersioned && event.requestContext?.domainName !== undefined && !isFunctionUrl(event);
}

/** Every value of every name. An event may list them all, or only each name's last, or both. */
export function pairsOf(single?: Single, multiple?: Multiple): [string, string][] {
  const all = { ...single, ...multiple };
  return Object.entries(all).flatMap(([name, values]) =>
    [values ?? ''].flat().map((value): [string, string] => [name, value]),
  );
}

/** Undoes the template's `$util.urlEncode`, which is what keeps a client's text out of its JSON. */
export function decodeMapped(text: string): string {
  return decodeLeniently(text.replaceAll('+', ' '));
}
