import type { OutgoingHttpHeaders } from 'node:http';
import type { Response } from 'express';
import type { Exchange } from '../../core/http/exchange.js';
import { forgiveLateWrites } from '../../core/http/late-writes.js';
import { Reply, type ReplyHeaders } from '../../core/http/reply.js';
import { nextTurn } from '../../core/time/real-timers.js';
import { asHttpError } from '../error-status.js';
import { changedHeaders, holdEnd, restoreHeaders } from './hold.js';

/** How long a handler that has returned nothing may take to answer through `res`. */
const CALLBACK_LIMIT = 30_000;

/**
 * Watches `res` for a handler that has taken it, so that what the handler says through Express
 * (`res.json`, `res.send`, `res.status`, `res.set`) is checked and cached like a returned value.
 */
export class ResponseCapture {
  readonly #exchange: Exchange;
  readonly #res: Response;
  readonly #headersBefore: OutgoingHttpHeaders;
  readonly #originals: Pick<Response, 'json' | 'send' | 'status'>;
  #status: number | undefined;
  #sent: { body: unknown } | undefined;
  #isPiped = false;
  #isOver = false;
  #isReleased = false;
  #failure: unknown;
  #wake: (() => void) | undefined;

  constructor(exchange: Exchange) {
    const { req, res } = exchange;
    this.#exchange = exchange;
    this.#res = res;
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

  /** The status that the handler has set, if any. */
  get status(): number | undefined {
    return this.#status ?? (this.#res.statusCode === 200 ? undefined : this.#res.statusCode);
  }

  /** Whether the handler has set neither a status nor a header. */
  get isUntouched(): boolean {
    const changed = changedHeaders(this.#res, this.#headersBefore);
    return Object.keys(changed).length === 0 && this.status === undefined;
  }

  /** Whether the handler has answered through `res`, or begun to. */
  get hasAnswered(): boolean {
    return this.#sent !== undefined || this.#isPiped || this.#res.headersSent;
  }

  /** Calls back a turn after `res.json` or `res.send`, unless the capture has ended by then. */
  whenSent(callback: () => void): void {
    this.#wake = () => nextTurn(() => this.#isOver || callback());
    if (this.#sent) this.#wake();
  }

  /** Throws what the handler has passed to `next`, if anything. */
  throwFailure(): void {
    if (this.#failure) throw asHttpError(this.#failure, this.#res);
  }

  /**
   * Waits for a handler that answers from a callback, though not past `deadline`. If no answer comes
   * it throws, unless `isOptional`.
   */
  async answered(isOptional: boolean, deadline?: Promise<void>): Promise<void> {
    const res = this.#res;
    let timer: NodeJS.Timeout | undefined;
    if (this.#sent === undefined && !res.headersSent && !res.destroyed && !this.#failure) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        res.once('close', resolve);
        const giveUp = () => this.hasAnswered || resolve();
        if (deadline) deadline.then(giveUp);
        else timer = setTimeout(giveUp, CALLBACK_LIMIT).unref();
      });
      clearTimeout(timer);
    }
    if (!isOptional && !this.hasAnswered && !res.destroyed && !this.#failure) {
      throw new Error('The handler took "res", but neither returned a reply nor sent one');
    }
  }

  /**
   * Ends the capture, and joins what was said through `res` with what the handler returned. There is
   * no reply if the handler has written to the socket by itself.
   */
  finish(returned: Reply): Reply | undefined {
    const res = this.#res;
    if (this.#sent === undefined && this.hasAnswered) {
      this.#isOver = true;
      Object.assign(res, this.#originals);
      return undefined;
    }
    const headers: Record<string, ReplyHeaders[string]> = this.undo();
    for (const [name, value] of Object.entries(this.#sent ? {} : (returned.headers ?? {}))) {
      const key = name.toLowerCase();
      if (value === undefined) continue;
      headers[key] = key === 'set-cookie' && headers[key] ? [headers[key], value].flat() : value;
    }
    return new Reply(returned.status, this.#sent ? this.#sent.body : returned.body, headers);
  }

  /** Takes the handler's headers off `res`, and gives them. */
  undo(): OutgoingHttpHeaders {
    const res = this.#res;
    // `json` and `send` stay captured: a late call must not slip past the check, or throw.
    if (!this.#isOver) forgiveLateWrites(res);
    this.#isOver = true;
    if (res.headersSent) return {};
    const changed = changedHeaders(res, this.#headersBefore);
    const cookies = changed['set-cookie'];
    if (cookies) {
      const earlier = [this.#headersBefore['set-cookie']].flat();
      changed['set-cookie'] = [cookies].flat().filter((one) => !earlier.includes(one));
    }
    restoreHeaders(res, this.#headersBefore);
    return changed;
  }

  release(): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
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

  #isHeld(): boolean {
    const res = this.#res;
    return !this.#isOver && !res.headersSent && res.send !== this.#originals.send;
  }

  #capture(body: unknown): Response {
    if (this.#isOver) this.#exchange.log.warn('The handler sent a reply after one had been sent');
    else if (!this.#sent) holdEnd(this.#exchange, () => this.#isHeld());
    this.#sent ??= { body };
    this.#wake?.();
    return this.#res;
  }
}
