import type { TLSSocket } from 'node:tls';
import type { Request, Response } from 'express';
import { cookiePairs } from '../../core/http/cookies.js';
import type { Exchange } from '../../core/http/exchange.js';
import { parseTemplate } from '../../core/model/path-template.js';
import { decodeLoosely } from '../../request/parameters/query.js';
import type { InProcessRequest } from '../../server/in-process/request.js';
import type { Tool } from '../tools/index.js';
import { acceptOf } from '../tools/media.js';
import type { CallInputs } from './inputs.js';

/** These speak of the message that carries the call, and not of who has sent it. */
const OF_THE_MESSAGE =
  /^(content-.*|mcp-.*|if-.*|accept(-encoding)?|transfer-encoding|connection|keep-alive|expect|te|upgrade|range|last-event-id|idempotency-key)$/;

/** HTTP clients send these unasked, so they give way to an argument. */
const UNASKED = ['accept-language', 'user-agent', 'x-request-id'];

/** What Express and body parsers have put on `req` for its own URL and body. */
const OF_THE_ROUTE = /^(_.*|body|rawBody|params|query|route|next|res|originalUrl)$/;

/** The request that the operation sees: the call's inputs, with the caller's headers and address. */
export function requestOf(tool: Tool, inputs: CallInputs, caller: Exchange): InProcessRequest {
  const { socket } = caller.req;
  return {
    method: tool.operation.method,
    url: urlOf(tool, inputs, caller),
    headers: headersOf(tool, inputs, caller),
    body: inputs.body?.bytes,
    address: socket.remoteAddress,
    isSecure: (socket as TLSSocket).encrypted === true,
  };
}

/** Passes on what the host knows of the caller: `req.ip`, `req.user`, a certificate and the like. */
export function inheritCaller(req: Request, res: Response, caller: Exchange): void {
  const outer = caller.req;
  // These hold the app, and with it the `trust proxy` by which `req.ip` is read.
  Object.setPrototypeOf(req, Object.getPrototypeOf(outer));
  Object.setPrototypeOf(res, Object.getPrototypeOf(caller.res));
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(outer))) {
    if (Object.hasOwn(req, name) || OF_THE_ROUTE.test(name)) continue;
    Object.defineProperty(req, name, descriptor);
  }
  req.res = res;
  req.originalUrl = (outer.baseUrl ?? '') + req.url;
  res.locals = Object.assign(Object.create(null), caller.res.locals);
  const socket = outer.socket as TLSSocket;
  if (!socket.authorized) return;
  const getPeerCertificate = socket.getPeerCertificate.bind(socket);
  Object.assign(req.socket, { authorized: true, getPeerCertificate });
}

/** For logs and middleware to read. Nothing is routed by it. */
function urlOf({ operation, credentials }: Tool, inputs: CallInputs, { search }: Exchange): string {
  const { literals } = parseTemplate(operation.basePath + operation.path);
  const path = literals
    .map(
      (text, index) =>
        text.replace(/[^!-~]+|[?#]/g, encodeURIComponent) + (inputs.pathValues[index] ?? ''),
    )
    .join('');
  const keys = search.split('&').filter((pair) => {
    const name = decodeLoosely(pair.replace(/=.*/s, ''));
    return credentials.query.has(name) && isReadBy(operation, name);
  });
  const query = [...inputs.query, ...keys].filter(Boolean).join('&');
  return query === '' ? path : `${path}?${query}`;
}

/** Any other key would be refused as an unknown parameter. */
function isReadBy({ security, parameters }: Tool['operation'], name: string): boolean {
  return (
    security.flat().some(({ scheme }) => scheme.type === 'apiKey' && scheme.key === name) ||
    parameters.some((one) => one.in === 'query' && one.name === name)
  );
}

function headersOf(
  { operation }: Tool,
  inputs: CallInputs,
  caller: Exchange,
): Record<string, string> {
  const headers = new Map<string, string>();
  for (const [name, value] of Object.entries(caller.req.headers)) {
    if (value !== undefined && !OF_THE_MESSAGE.test(name)) headers.set(name, String(value));
  }
  headers.set('x-request-id', caller.requestId).set('accept', acceptOf(operation));
  // A header that a gateway has set, such as a tenant, is not a model's to change.
  for (const [name, value] of inputs.headers) {
    if (!headers.has(name) || UNASKED.includes(name)) headers.set(name, value);
  }
  const sent = headers.get('cookie');
  const taken = new Set(cookiePairs(sent).map(([name]) => name));
  const added = inputs.cookies.filter(([name]) => !taken.has(name)).map((pair) => pair.join('='));
  if (added.length > 0) headers.set('cookie', [...(sent ? [sent] : []), ...added].join('; '));
  if (inputs.body) {
    headers.set('content-type', inputs.body.contentType);
    headers.set('content-length', String(inputs.body.bytes.length));
  }
  return Object.fromEntries(headers);
}
