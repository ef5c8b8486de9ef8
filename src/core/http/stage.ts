import { Readable } from 'node:stream';
import type { ErrorRequestHandler, RequestHandler } from 'express';
import { toJson } from '../json/index.js';
import type { Operation } from '../model/operation.js';
import type { Awaitable } from '../values.js';
import type { Exchange } from './exchange.js';

/** A reply that is checked, encoded and ready for the wire. Never written to: it may be cached. */
export interface Answer {
  readonly status: number;
  /** Lower-case names and valid values. `content-length` is added on sending, except to a stream. */
  readonly headers: Readonly<Record<string, string | string[]>>;
  /** A stream is pulled as fast as the client reads, and ended early if the client leaves. */
  readonly body: string | Uint8Array | AsyncIterable<string | Uint8Array> | undefined;
  /** User code has written to `res` by itself, so there is nothing left to send. */
  readonly alreadySent?: true;
}

export type Next = (exchange: Exchange) => Awaitable<Answer>;

/**
 * One step of a request. It calls `next`, or answers by itself, or throws. It makes a promise only
 * when it has to wait, so that a request with nothing to wait for never makes one.
 */
export type Stage = (exchange: Exchange, next: Next) => Awaitable<Answer>;

/** Called at boot: reports faults, and gives no stage to an operation that does not need one. */
export type StageBuilder = (operation: Operation) => Stage | undefined;

export type Middleware = RequestHandler | ErrorRequestHandler;

/** Runs Express middleware, and then `next`, unless one of them answers by itself or fails. */
export type Around = <A extends Answer | undefined>(
  exchange: Exchange,
  next: (exchange: Exchange) => Awaitable<A>,
) => Promise<A | Answer>;

export type RunMiddleware = (list: readonly Middleware[]) => Around;

/** A route of specwire's own, such as the docs or the monitor. It answers GET and HEAD. */
export interface Endpoint {
  /** For messages: the option that moves it. */
  readonly option: string;
  readonly path: string;
  /** Whether it also gets the paths below its own. `undefined` then means "not mine". */
  readonly subtree?: boolean;
  /** Whether it gets the other methods too. */
  readonly takesEveryMethod?: boolean;
  answer(exchange: Exchange): Awaitable<Answer | undefined>;
}

export function alreadySent({ res }: Exchange): Answer {
  return { status: res.statusCode, headers: {}, body: undefined, alreadySent: true };
}

export function isStream(body: unknown): body is AsyncIterable<unknown> {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

/** Releases a stream that nobody will read to its end. */
export function discard(chunks: AsyncIterable<unknown>, iterator?: AsyncIterator<unknown>): void {
  if (chunks instanceof Readable) chunks.on('error', () => {}).destroy();
  else (iterator ?? chunks[Symbol.asyncIterator]()).return?.().catch(() => {});
}

export function jsonAnswer(status: number, value: unknown, headers?: Answer['headers']): Answer {
  return {
    status,
    headers: { 'content-type': 'application/json; charset=utf-8', ...headers },
    body: toJson(value),
  };
}
