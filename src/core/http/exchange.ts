import type { AsyncResource } from 'node:async_hooks';
import { ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { Operation } from '../model/operation.js';
import type { JsonObject } from '../values.js';
import type { Logger } from './logger.js';
import type { Reply } from './reply.js';
import { type InputGetters, RequestContext } from './request-context.js';

const NO_VALUES: readonly string[] = [];

/** What the end of a request needs to know of the security that has let it in. */
export interface Protection {
  /** The `WWW-Authenticate` of a 401 that has none of its own. */
  readonly challenge: string;
  /** The request's credential for each scheme of the operation, or empty text where it has none. */
  credentialsOf(exchange: Exchange): string[];
  /** What was thrown or, if it holds a credential of this request, a copy without. */
  withoutCredentials(thrown: unknown, exchange: Exchange): unknown;
}

/** The way to the app's own route for an operation, and back. */
export interface AppRoute {
  /** Rejects if the request comes back unanswered. */
  enter(exchange: Exchange): unknown;
  /** Express's `res.send`, once the route has called it. It adds an `ETag`, as the app expects. */
  send: ((body: string | Uint8Array) => void) | undefined;
  /** Takes the reply that the route sends after a timeout, or once its client has left. */
  lateListener?: { hears(): boolean; send(body: unknown, isJson: boolean): void };
}

/** One request on its way through the stages. */
export class Exchange {
  readonly context: RequestContext;

  /** The path below the mount point, and the query without its `?`; both still encoded. */
  path = '';
  search = '';
  operation: Operation | undefined = undefined;
  /** The encoded text of each `{name}` in the operation's template, from left to right. */
  pathValues = NO_VALUES;
  /** Which of the operation's further servers the request is for. Empty for the first. */
  server = '';
  /** Set where the app's own route takes the place of a handler. */
  appRoute: AppRoute | undefined = undefined;

  /** Who the caller is, for keys. Set when a scheme has let them in; never holds a credential. */
  identity: string | undefined = undefined;
  protection: Protection | undefined = undefined;
  /** Whatever `context.raw` needs to show the body as it was sent. */
  rawBody: unknown = undefined;
  /** The body's bytes, where they have been in memory. */
  bodyBytes: Buffer | undefined = undefined;
  inputGetters: InputGetters | undefined = undefined;
  /** The values of the `derive` option. */
  derived: JsonObject | undefined = undefined;
  /** From here on, the request may have had an effect. */
  handlerStarted = false;
  /** What the handler gave, for the stage that checks it. */
  reply: Reply | undefined = undefined;
  /** The handler has answered through `res`, and is still at work. */
  handlerGoesOn = false;

  /** Names and values, in turn, of the headers that belong to this request and not to a reply. */
  readonly ownHeaders: string[];
  /** Whether user code has had `res`, which from then on holds this request's own headers. */
  exposed = false;
  /** Whether `context.res` was read. Code that took only `req` will not answer from a callback. */
  gaveRes = false;
  /** Called each time that user code takes `req` or `res`. */
  onExpose: ((exchange: Exchange) => void) | undefined = undefined;

  /** Where the last middleware called `next`. Its AsyncLocalStorage holds until the reply is sent. */
  asyncScope: AsyncResource | undefined = undefined;
  /** Gives the request to the app's own routes. Rejects if it comes back unanswered. */
  passOn: ((exchange: Exchange) => unknown) | undefined = undefined;
  /** The same for an error and the app's error middleware, under `errors: 'next'`. */
  passError: ((exchange: Exchange, error: unknown) => unknown) | undefined = undefined;
  /** Whether the `middleware` option has error middleware that would see an error of the handler. */
  hasErrorMiddleware = false;
  /** Whether a handler or a middleware has failed, rather than one of specwire's checks. */
  hasUserError = false;
  /** What error middleware has been given. Its answer decides whether that is reported. */
  handedError: unknown = undefined;

  /** For observers: `performance.now()` on arrival, the body's size, and what was thrown. */
  startedAt = 0;
  bytesSent = 0;
  error: unknown = undefined;

  /** Its index among the requests in flight, or -1. */
  inFlightAt = -1;
  timedOut = false;
  /** Called by `abort`. Unlike a listener of `signal`, it costs nothing until then. */
  onAbort: (() => void) | undefined = undefined;
  /** The `Content-Type` of a stream that is being sent. */
  streamType: unknown = undefined;
  isToldToEnd = false;
  /** The whole reply is on its way, though `res` may not end until the end of this turn. */
  isSent = false;

  #log: Logger | undefined;
  #aborter: AbortController | undefined;
  #cleanups: (() => void)[] | undefined;
  #holds = 1;

  constructor(
    readonly req: Request,
    readonly res: Response,
    public requestId: string,
    private readonly logger: Logger,
  ) {
    this.ownHeaders = ['x-request-id', requestId];
    this.context = new RequestContext(this);
  }

  get log(): Logger {
    this.#log ??= this.logger.child({ requestId: this.requestId, operationId: this.operation?.id });
    return this.#log;
  }

  get signal(): AbortSignal {
    return this.#watchedAborter().signal;
  }

  /** The status that was sent. 499, as in nginx, if the client left before there was one. */
  get status(): number {
    return this.isSent || this.res.headersSent ? this.res.statusCode : 499;
  }

  /** Whether nobody waits for an answer any more. Unlike `signal`, it costs nothing. */
  get abandoned(): boolean {
    return this.#aborter?.signal.aborted === true || this.res.destroyed;
  }

  /** Takes the id that other code has given this request. */
  rename(requestId: string): void {
    this.requestId = requestId;
    this.context.requestId = requestId;
    this.#log = undefined;
  }

  /** What was thrown during this request, fit for a log. */
  loggable(thrown: unknown): unknown {
    return this.protection ? this.protection.withoutCredentials(thrown, this) : thrown;
  }

  /** Gives up on the request: the signal fires, and a handler that has not started never will. */
  abort(reason: unknown): void {
    this.timedOut = true;
    this.onAbort?.();
    this.#watchedAborter().abort(reason);
  }

  /** Fires the signal of a stream that may end early and still be whole. */
  tellToEnd(reason: unknown): void {
    this.isToldToEnd = true;
    this.#watchedAborter().abort(reason);
  }

  /**
   * Adds a header that is sent with any outcome, errors included, and is never cached. The name is
   * in lower case. A second value for a name joins the first, as `Vary` and `RateLimit` need.
   */
  addHeader(name: string, value: string): void {
    if (this.exposed) {
      if (this.res.headersSent) return;
      const earlier = this.res.getHeader(name);
      this.res.setHeader(name, earlier === undefined ? value : `${earlier}, ${value}`);
      return;
    }
    const headers = this.ownHeaders;
    for (let index = 2; index < headers.length; index += 2) {
      if (headers[index] !== name) continue;
      headers[index + 1] += `, ${value}`;
      return;
    }
    headers.push(name, value);
  }

  /** Call before `req` or `res` goes to code that might answer by itself. */
  expose(): void {
    if (!this.exposed) {
      this.exposed = true;
      const { res, ownHeaders } = this;
      for (let index = 0; index < ownHeaders.length && !res.headersSent; index += 2) {
        const [name, value] = ownHeaders.slice(index, index + 2) as [string, string];
        if (name === 'vary') res.vary(value);
        else res.setHeader(name, value);
      }
    }
    this.onExpose?.(this);
  }

  /** Runs once the stages have settled and the reply has ended, however that came about. */
  onFinish(cleanup: () => void): void {
    if (this.#holds === 0) {
      cleanup();
      return;
    }
    this.#cleanups ??= [];
    this.#cleanups.push(cleanup);
  }

  /** Puts off the clean-ups until a matching `release`, for work that outlives the reply. */
  hold(): void {
    this.#holds++;
  }

  /** Says whether that was the last hold. */
  release(): boolean {
    if (--this.#holds > 0) return false;
    if (this.#cleanups) for (const cleanup of this.#cleanups.splice(0)) cleanup();
    return true;
  }

  /** A copy with a `res` that leads nowhere, to run later stages after the client is served. */
  detach(): Exchange {
    const res: Response = Object.setPrototypeOf(
      new ServerResponse(this.req),
      Object.getPrototypeOf(this.res),
    );
    res.locals = { ...this.res.locals };
    const req: Request = Object.create(this.req, { res: { value: res } });
    const copy = new Exchange(req, res, this.requestId, this.logger);
    const { path, search, operation, pathValues, identity, protection } = this;
    Object.assign(copy, { path, search, operation, pathValues, identity, protection });
    const { rawBody, bodyBytes, inputGetters, derived } = this;
    Object.assign(copy, { rawBody, bodyBytes, inputGetters, derived });
    Object.assign(copy.context, this.context, { cookies: this.context.cookies });
    return copy;
  }

  #watchedAborter(): AbortController {
    if (this.#aborter) return this.#aborter;
    const aborter = new AbortController();
    const { res } = this;
    const abortIfCutOff = () => {
      if (!res.writableFinished) aborter.abort(new DOMException('The client left', 'AbortError'));
    };
    if (res.destroyed) abortIfCutOff();
    else res.once('close', abortIfCutOff);
    this.#aborter = aborter;
    return aborter;
  }
}
