// What both kinds of capture, a handler's and a route's, do to keep a reply from leaving unchecked.
import type { OutgoingHttpHeaders } from 'node:http';
import type { Response } from 'express';
import type { Exchange } from '../../core/http/exchange.js';

/**
 * Ignores `res.end` while a captured reply is checked. To the code that sent it, the reply has left,
 * so `res.json(book).end()` must not send an empty one. The answer to a timeout gets through.
 */
export function holdEnd(exchange: Exchange, isHeld: () => boolean): void {
  const { res } = exchange;
  const { end } = res;
  res.end = (...args: unknown[]) =>
    isHeld() && !exchange.timedOut && !exchange.isSent ? res : Reflect.apply(end, res, args);
}

/** The headers that have been set since `res.getHeaders()` gave `before`. */
export function changedHeaders(res: Response, before: OutgoingHttpHeaders): OutgoingHttpHeaders {
  const headers = Object.entries(res.getHeaders());
  return Object.fromEntries(headers.filter(([name, value]) => value !== before[name]));
}

/** Takes back those headers, so that an error does not carry them. */
export function restoreHeaders(res: Response, before: OutgoingHttpHeaders): void {
  if (res.headersSent) return;
  for (const name of Object.keys(changedHeaders(res, before))) {
    const earlier = before[name];
    if (earlier === undefined) res.removeHeader(name);
    else res.setHeader(name, earlier);
  }
}
