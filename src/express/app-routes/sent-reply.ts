import type { OutgoingHttpHeaders } from 'node:http';
import type { Response } from 'express';
import { Reply, type ReplyHeaders } from '../../core/http/reply.js';
import { startsAsJson } from '../../core/json/text.js';
import { essenceOf, isJsonType, isRange, matchMedia } from '../../core/model/media-type.js';
import { type Operation, responseFor } from '../../core/model/operation.js';
import { kindOf } from '../../reply/body-kind.js';
import { changedHeaders } from '../response/hold.js';

export type SentBody = string | ArrayBufferView | null | undefined;

const BODY_HEADERS = ['content-type', 'content-length', 'content-encoding'];
/** They stay on `res` alone, and so out of the cache. */
const OWN_HEADERS = ['set-cookie', 'x-request-id'];

/** Sets Express's default `Content-Type`, or else a declared one that suits the body. */
export function label(res: Response, operation: Operation, body: SentBody | { json: unknown }) {
  if (res.hasHeader('content-type') || body === undefined || body === null) return;
  const isValue = typeof body === 'object' && 'json' in body;
  const isText = typeof body === 'string';
  const usual = isValue ? 'application/json' : isText ? 'text/html' : 'application/octet-stream';
  const suits = (type: string) =>
    isJsonType(type) ? isValue || (isText && startsAsJson(body)) : !isValue;
  const content = responseFor(operation, res.statusCode)?.content ?? [];
  const declared = matchMedia(content, usual)
    ? undefined
    : content.find(({ type }) => !isRange(type) && suits(type));
  res.set('content-type', declared?.declaredAs ?? usual);
}

/**
 * What a route has given to `res.send`, with the headers that have changed since `before`. `value`
 * is the argument of `res.json`, if that is the caller.
 */
export function replyOf(
  res: Response,
  operation: Operation,
  before: OutgoingHttpHeaders,
  body: SentBody,
  value: unknown,
): Reply {
  label(res, operation, body);
  const headers = changedHeaders(res, before);
  for (const name of OWN_HEADERS) delete headers[name];
  const isJson = isJsonType(essenceOf(String(res.getHeader('content-type'))));
  for (const name of BODY_HEADERS) {
    if (res.hasHeader(name)) headers[name] = res.getHeader(name);
    res.removeHeader(name);
  }
  const replyWith = (content: unknown) =>
    new Reply(res.statusCode, content, headers as ReplyHeaders);
  if (!isJson || typeof body !== 'string' || body === '') return replyWith(body ?? undefined);
  const isDeclared = responseFor(operation, res.statusCode)?.content.length;
  return replyWith(isDeclared && isJsonOf(value, body) ? value : Buffer.from(body));
}

/** `serDes` needs the route's own objects, but `json replacer` or a wrapper may have had a say. */
function isJsonOf(value: unknown, text: string): boolean {
  try {
    return kindOf(value) === 'value' && JSON.stringify(value) === text;
  } catch {
    // A BigInt or a circle, which only the replacer can write.
    return false;
  }
}
