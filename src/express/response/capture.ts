import type { OutgoingHttpHeaders } from 'node:http';
import type { Response } from 'express';
import type { Exchange } from '../../core/http/exchange.js';
import { asHttpError } from '../../core/http/express-error.js';
import { forgiveLateWrites } from '../../core/http/late-writes.js';
import { Reply, type ReplyHeaders } from '../../core/http/reply.js';
import { nextTurn } from '../../core/real-timers.js';
import type { ResponseWatch } from '../../pipeline/express-bridge.js';

/** How long a handler that has returned nothing may take to answer through `res`. */
const CALLBACK_LIMIT = 30_000;

const captures = new WeakMap<Exchange, ResponseCapture>();

/** Gives `res.json` and `res.send` back, for error middleware that answers in a handler's place. */
export function releaseResponse(exchange: Exchange): void {
  exchange.onExpose = undefined;
  captures.get(exchange)?.release();
}

/**
 * Watches `res` for a handler that has taken it, so that what the handler says through Express
 * (`res.json`, `res.send`, `res.status`, `res.set`) is checked and cached like a returned value.
 */
export class ResponseCapture implements ResponseWatch {
  readonly #exchange: Exchange;
  readonly #res: Response;
  readonly #headersBefore: OutgoingHttpHeaders;
  readonly #originals: Pick<Response, 'json' | 'send' | 'status'>;
  #status: number | undefined;
  #sent: { body: unknown } | undefined;
  #isPiped = false;
  #isOver = false;
  #failure: unknown;
  #wake: (() => void) | undefined;

  constructor(exchange: Exchange) {
    const { req, res } = exchange;
    this.#exchange = exchange;
    this.#res = res;
    captures.set(exchange, this);
    this.#headersBefore = res.getHeaders();
    this.#originals = { json: res.json, send: res.send, status: res.status };
    res.status = (status) => {
      this.#status = status;
      return this.#originals.status.call(res, status);
    };
    res.json = (body) => {
      if (this.#yieldsToHost()) return res.json(body);
      const isValue = this.#isTypedAsJson() || typeof body !== 'string';
      return this.#capture(isValue ? body : this.#asJson(body));
    };
    res.send = (body) => {
      if (this.#yieldsToHost()) return res.send(body);
      // Text that is sent as JSON is JSON already, and a Buffer says so to the next stage.
      const isJson = typeof body === 'string' && this.#isTypedAsJson();
      return this.#capture(isJson ? Buffer.from(body) : body);
    };
    res.once('pipe', () => {
      this.#isPiped = true;
    });
    // `res.sendFile` and `res.format` report their errors here.
    req.next = (failure?: unknown) => {
      this.#failure = failure ?? new Error('A handler has no next middleware to pass on to');
      this.#wake?.();
    };
  }

  get status(): number | undefined {
    return this.#status ?? (this.#res.statusCode === 200 ? undefined : this.#res.statusCode);
  }

  get isUntouched(): boolean {
    const headers = Object.entries(this.#res.getHeaders());
    const isAsBefore = headers.every(([name, value]) => value === this.#headersBefore[name]);
    return isAsBefore && this.status === undefined;
  }

  get hasAnswered(): boolean {
    return this.#sent !== undefined || this.#isPiped || this.#res.headersSent;
  }

  whenSent(callback: () => void): void {
    this.#wake = () => nextTurn(() => this.#isOver || callback());
    if (this.#sent) this.#wake();
  }

  throwFailure(): void {
    if (this.#failure) throw asHttpError(this.#failure, this.#res);
  }

  async answered(isOptional: boolean): Promise<void> {
    const res = this.#res;
    let timer: NodeJS.Timeout | undefined;
    if (this.#sent === undefined && !res.headersSent && !res.destroyed && !this.#failure) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        res.once('close', resolve);
        timer = setTimeout(() => this.hasAnswered || resolve(), CALLBACK_LIMIT).unref();
      });
      clearTimeout(timer);
    }
    if (!isOptional && !this.hasAnswered && !res.destroyed && !this.#failure) {
      throw new Error('The handler took "res", but neither returned a reply nor sent one');
    }
  }

  outcome(returned: Reply): Reply | null {
    const res = this.#res;
    if (this.#sent === undefined && this.hasAnswered) {
      this.#isOver = true;
      Object.assign(res, this.#originals);
      return null;
    }
    const headers: Record<string, ReplyHeaders[string]> = this.undo();
    for (const [name, value] of Object.entries(this.#sent ? {} : (returned.headers ?? {}))) {
      const key = name.toLowerCase();
      if (value === undefined) continue;
      headers[key] = key === 'set-cookie' && headers[key] ? [headers[key], value].flat() : value;
    }
    return new Reply(returned.status, this.#sent ? this.#sent.body : returned.body, headers);
  }

  undo(): OutgoingHttpHeaders {
    const res = this.#res;
    const changed: OutgoingHttpHeaders = {};
    // `json` and `send` stay captured: a late call must not slip past the check, or throw.
    if (!this.#isOver) forgiveLateWrites(res);
    this.#isOver = true;
    if (res.headersSent) return changed;
    for (const [name, value] of Object.entries(res.getHeaders())) {
      const before = this.#headersBefore[name];
      if (value === before) continue;
      const earlier = [before].flat();
      changed[name] =
        name === 'set-cookie'
          ? ([value].flat().filter((one) => !earlier.includes(one)) as string[])
          : value;
      if (before === undefined) res.removeHeader(name);
      else res.setHeader(name, before);
    }
    return changed;
  }

  release(): void {
    captures.delete(this.#exchange);
    this.undo();
    Object.assign(this.#res, this.#originals);
  }

  /** After connect-timeout in a host has fired, an error status is that of the host's error middleware. */
  #yieldsToHost(): boolean {
    const { timedout } = this.#exchange.req as { timedout?: boolean };
    if (!timedout || this.#isOver || this.#res.statusCode < 400) return false;
    forgiveLateWrites(this.#res);
    Object.assign(this.#res, this.#originals);
    return true;
  }

  #isTypedAsJson(): boolean {
    return /[/+]json\s*(;|$)/i.test(String(this.#res.getHeader('content-type')));
  }

  #asJson(text: string): string {
    if (!this.#res.hasHeader('content-type')) this.#res.type('json');
    return text;
  }

  /** To the handler the reply has left, so `res.json(book).end()` must not send an empty one. */
  #holdEnd(): void {
    const res = this.#res;
    const { end } = res;
    const exchange = this.#exchange;
    // Whoever answers in the handler's place, as after a timeout, must get through.
    const isHeld = () =>
      !(this.#isOver || exchange.timedOut || exchange.isSent || res.headersSent) &&
      res.send !== this.#originals.send;
    res.end = (...args: unknown[]) => (isHeld() ? res : Reflect.apply(end, res, args));
  }

  #capture(body: unknown): Response {
    if (this.#isOver) this.#exchange.log.warn('The handler sent a reply after one had been sent');
    else if (!this.#sent) this.#holdEnd();
    this.#sent ??= { body };
    this.#wake?.();
    return this.#res;
  }
}
