import type { Request, Response } from 'express';
import { decodeLeniently } from '../model/path-template.js';
import { type JsonObject, setOwn } from '../values.js';
import type { Context, RawInput, Untyped, UploadedFile } from './context.js';
import { cookiePairs } from './cookies.js';
import type { Issue } from './http-error.js';
import type { Logger } from './logger.js';

/** Makes `context.input` and `context.raw` when they are read. One serves a whole operation. */
export interface InputGetters {
  input(exchange: ExchangeParts): JsonObject;
  raw(exchange: ExchangeParts): RawInput;
}

/** What a context reads of its exchange. */
interface ExchangeParts {
  readonly req: Request;
  readonly res: Response;
  readonly requestId: string;
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly inputGetters: InputGetters | undefined;
  gaveRes: boolean;
  expose(): void;
}

const NONE: readonly never[] = Object.freeze([]);

/** The public face of an exchange. What costs anything to make is behind a getter. */
export class RequestContext implements Context {
  operationId = '';
  params: Untyped = undefined;
  query: Untyped = undefined;
  headers: Untyped;
  body: Untyped = undefined;
  files: readonly UploadedFile[] = NONE;
  principal: Untyped = undefined;
  issues: readonly Issue[] = NONE;
  requestId: string;
  readonly #exchange: ExchangeParts;
  #cookies: JsonObject | undefined;
  #input: JsonObject | undefined;

  constructor(exchange: ExchangeParts) {
    this.#exchange = exchange;
    this.headers = exchange.req.headers;
    this.requestId = exchange.requestId;
  }

  get cookies(): Untyped {
    this.#cookies ??= decodeCookies(this.#exchange.req.headers.cookie);
    return this.#cookies;
  }

  set cookies(cookies: Untyped) {
    this.#cookies = cookies;
  }

  get input(): Untyped {
    this.#input ??= this.#exchange.inputGetters?.input(this.#exchange);
    return this.#input;
  }

  /** Set it to `undefined` after replacing an input, and it is merged anew. */
  set input(input: Untyped) {
    this.#input = input;
  }

  get raw(): RawInput {
    const { inputGetters } = this.#exchange;
    if (!inputGetters)
      throw new Error('context.raw is not there until the request has been parsed');
    return inputGetters.raw(this.#exchange);
  }

  get log(): Logger {
    return this.#exchange.log;
  }

  get signal(): AbortSignal {
    return this.#exchange.signal;
  }

  get req(): Request {
    this.#exchange.expose();
    return this.#exchange.req;
  }

  get res(): Response {
    this.#exchange.gaveRes = true;
    this.#exchange.expose();
    return this.#exchange.res;
  }
}

/** Every cookie as text. Of two with one name, the first is the more specific (RFC 6265). */
export function decodeCookies(header: string | undefined): Record<string, string> {
  const cookies: Record<string, string> = {};
  for (const [name, value] of cookiePairs(header)) {
    if (!Object.hasOwn(cookies, name)) setOwn(cookies, name, decodeLeniently(value));
  }
  return cookies;
}
