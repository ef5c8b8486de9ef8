import type { OutgoingHttpHeaders } from 'node:http';
import { isResponse } from '../../core/collections.js';
import type { Exchange } from '../../core/http/exchange.js';
import { Reply, type ReplyHeaders } from '../../core/http/reply.js';
import { type Answer, isStream, type Next } from '../../core/http/stage.js';
import { essenceOf, isJsonType } from '../../core/model/media-type.js';
import { type Operation, responseFor, successStatus } from '../../core/model/operation.js';
import { every, nextTurn } from '../../core/time/real-timers.js';
import { own } from '../../core/values.js';
import { intercept, lastingHeaders, WrittenReply } from './written-reply.js';

/** Code that works with callbacks shows that it is done only by answering, and may never do so. */
const LONGEST_WAIT = 5 * 60_000;

/**
 * Captures what a handler sends through `res` once the client has left or has had a 504. Nobody gets
 * that reply at the time, but a retry should.
 */
export class LateReply {
  readonly #written: WrittenReply;
  /** The status of the error that the client got instead. */
  #sentStatus: number | undefined;
  #captured: Promise<Answer | undefined> | undefined;
  #wake: (() => void) | undefined;

  constructor(
    private readonly exchange: Exchange,
    headersSoFar: OutgoingHttpHeaders,
    private readonly checkReply: Next,
  ) {
    const { res } = exchange;
    this.#written = new WrittenReply(res.statusCode === 200 ? undefined : res.statusCode, {
      ...headersSoFar,
    });
    exchange.expose();
    this.#captureWrites();
    const listener = {
      hears: () => this.#isFromHandler(),
      send: (body: unknown, isJson: boolean) => this.#send(body, isJson),
    };
    // A route's stage captures it beneath the app's own wrappers of `res.json`, which still apply.
    if (exchange.appRoute) exchange.appRoute.lateListener = listener;
    else for (const name of ['json', 'send'] as const) this.#captureSend(name);
  }

  get hasAnswered(): boolean {
    return this.#captured !== undefined;
  }

  /** Call when the handler has returned. Gives `undefined` if no reply can be had. */
  async answer(): Promise<Answer | undefined> {
    if (this.#captured) return this.#captured;
    const { reply, res, gaveRes, appRoute } = this.exchange;
    const body = reply?.body === res ? undefined : reply?.body;
    // The handler's stage has closed it.
    if (isStream(body) || isResponse(body)) return undefined;
    const operation = this.exchange.operation as Operation;
    const usual = reply?.status ?? (operation.responses.has('204') ? 204 : this.#usualStatus());
    const status = this.#status() ?? usual;
    const mayBeEmpty = responseFor(operation, status)?.content.length === 0;
    if (!appRoute && (body !== undefined || !gaveRes || mayBeEmpty)) {
      return this.#check(status, body, reply?.headers);
    }
    await new Promise<void>((resolve) => {
      const cancel = every(LONGEST_WAIT, () => this.#wake?.());
      this.#wake = () => {
        cancel();
        resolve();
      };
    });
    return this.#captured;
  }

  /** An accessor, so that nobody puts Express's own method back, which would skip the reply's check. */
  #captureSend(name: 'json' | 'send'): void {
    const { res } = this.exchange;
    let beneath = res[name];
    const method = (body: unknown) => {
      if (!this.#isFromHandler()) return beneath.call(res, body);
      const isText = name === 'json' && typeof body === 'string';
      this.#send(isText ? JSON.stringify(body) : body, isText);
      return res;
    };
    const set = (other: typeof beneath) => {
      if (other !== method) beneath = other;
    };
    Object.defineProperty(res, name, { get: () => method, set, configurable: true });
  }

  #send(body: unknown, isJson: boolean): void {
    const { headers } = this.#written;
    if (isJson) headers['content-type'] ??= 'application/json; charset=utf-8';
    // Text that is sent as JSON is JSON already.
    const isJsonText =
      typeof body === 'string' && isJsonType(essenceOf(String(headers['content-type'])));
    const status = this.#status() ?? this.#usualStatus();
    this.#setCaptured(() => this.#check(status, isJsonText ? Buffer.from(body) : body));
  }

  #captureWrites(): void {
    const { res } = this.exchange;
    const written = this.#written;
    intercept(res, 'setHeader', ([name, value], proceed) => {
      if (this.#isFromHandler()) written.headers[String(name).toLowerCase()] = value as string;
      return proceed();
    });
    // `res.redirect` and `res.cookie` read back what they have set.
    intercept(res, 'getHeader', ([name], proceed) => {
      const value = this.#isFromHandler()
        ? own(written.headers, String(name).toLowerCase())
        : undefined;
      return value ?? proceed();
    });
    const write = (args: unknown[]) => {
      written.write(args);
      const callback = args.at(-1);
      if (typeof callback === 'function') nextTurn(() => callback());
      return true;
    };
    this.#capture('status', ([status]) => {
      written.status = Number(status);
      return res;
    });
    this.#capture('writeHead', (args) => {
      written.writeHead(args);
      return res;
    });
    this.#capture('write', write);
    this.#capture('end', (args) => {
      write(args);
      written.status = this.#status();
      this.#setCaptured(async () => written.whole());
      return res;
    });
  }

  #capture(name: string, listener: (args: unknown[]) => unknown): void {
    const { res } = this.exchange;
    intercept(res, name, (args, proceed) => {
      if (this.#isFromHandler()) return listener(args);
      const result = proceed();
      this.#sentStatus = res.statusCode;
      return result;
    });
  }

  /** Whether a call on `res` is the handler's, and not part of sending the error. */
  #isFromHandler(): boolean {
    const { res, error, handedError } = this.exchange;
    return res.writableEnded || res.destroyed || (error ?? handedError) === undefined;
  }

  #setCaptured(make: () => Promise<Answer | undefined>): void {
    this.#captured ??= make();
    // `answer` passes a failure on, if the handler has not thrown by then.
    this.#captured.catch(() => {});
    this.#wake?.();
  }

  /** What the handler has set, if anything. */
  #status(): number | undefined {
    const { statusCode } = this.exchange.res;
    const isAssigned = statusCode !== 200 && statusCode !== this.#sentStatus;
    return isAssigned ? statusCode : this.#written.status;
  }

  #usualStatus(): number {
    const { appRoute, operation } = this.exchange;
    return appRoute ? 200 : successStatus(operation as Operation);
  }

  async #check(status: number, body: unknown, returned?: ReplyHeaders): Promise<Answer> {
    const headers = { ...lastingHeaders(this.#written.headers), ...returned };
    this.exchange.reply = new Reply(status, body, headers);
    return this.checkReply(this.exchange);
  }
}
