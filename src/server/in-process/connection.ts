import type { ServerResponse } from 'node:http';
import { Duplex } from 'node:stream';
import { after, nextTurn } from '../../core/time/real-timers.js';
import { type ReplyHead, ReplyParser } from './reply-parser.js';

/** How much of a reply may lie unread before its writer has to wait. */
const WINDOW = 64 * 1024;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Stands in for the socket of one request. The API writes to it, and the caller reads the reply. */
export class Connection extends Duplex {
  /** Of the request's body. */
  bytesRead = 0;
  /** Of the reply's body, that the caller has taken. */
  bytesTaken = 0;
  #parser: ReplyParser | undefined;
  #head: ReplyHead | undefined;
  readonly #unread: Uint8Array[] = [];
  #bytesReceived = 0;
  #bytesThisTurn = 0;
  #cause: unknown;
  #wakeReader: (() => void) | undefined;
  #wakeWriter: (() => void) | undefined;

  constructor(
    readonly remoteAddress: string | undefined,
    readonly encrypted: boolean,
  ) {
    super();
    // The caller learns of it as the cause of a broken reply.
    this.on('error', () => {});
  }

  get isReplyComplete(): boolean {
    return this.#parser?.isComplete === true;
  }

  /** Does for a response what Node's server would. */
  carry(res: ServerResponse): void {
    const parser = new ReplyParser(res, {
      head: (head) => {
        this.#head = head;
      },
      data: (bytes) => this.#keep(bytes),
    });
    this.#parser = parser;
    res.assignSocket(this as never);
    // Only Node's server can clear the flag behind this, and `pipe` would wait on it for good.
    Object.defineProperty(res, 'writableNeedDrain', { get: () => this.writableNeedDrain });
    this.on('drain', () => res.writableEnded || res.emit('drain'));
    res.once('finish', () => {
      if (!this.destroyed) parser.end();
      this.#wakeReader?.();
    });
  }

  async readHead(): Promise<ReplyHead> {
    while (!this.#head) await this.#more();
    return this.#head;
  }

  /** The next bytes of the body, or `undefined` at its end. Rejects if the reply has broken off. */
  async readBody(): Promise<Uint8Array | undefined> {
    while (this.#unread.length === 0 && !this.isReplyComplete) await this.#more();
    const bytes = this.#unread.shift();
    this.bytesTaken += bytes?.length ?? 0;
    if (this.#hasRoom()) this.#wakeWriter?.();
    return bytes;
  }

  async #more(): Promise<void> {
    if (this.destroyed) throw new TypeError('The reply broke off', { cause: this.#cause });
    // As a socket does, this keeps the process alive for timers that do not, such as a signal's.
    const letGo = after(LONGEST_TIMER, () => {});
    await new Promise<void>((resolve) => {
      this.#wakeReader = resolve;
    });
    letGo();
  }

  /** Copies, since the writer may fill its buffer again, and a pooled one holds others' bytes. */
  #keep(bytes: Buffer): void {
    for (let start = 0; start < bytes.length; start += WINDOW) {
      this.#unread.push(new Uint8Array(bytes.subarray(start, start + WINDOW)));
    }
    this.#bytesReceived += bytes.length;
    this.#bytesThisTurn += bytes.length;
  }

  #hasRoom(): boolean {
    return this.#bytesReceived - this.bytesTaken < WINDOW;
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    for (const { chunk } of writes) this.#parser?.write(chunk);
    this.#wakeReader?.();
    if (this.isReplyComplete || (this.#hasRoom() && this.#bytesThisTurn < WINDOW)) {
      done();
      return;
    }
    // A quick writer and a quick reader would otherwise keep timers and other requests waiting.
    this.#wakeWriter = () => {
      this.#wakeWriter = undefined;
      this.#bytesThisTurn = 0;
      nextTurn(() => done());
    };
    if (this.#hasRoom()) this.#wakeWriter();
  }

  override _read(): void {}

  override _final(done: () => void): void {
    this.#parser?.end();
    done();
    this.destroy();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#cause = error ?? undefined;
    this.#wakeReader?.();
    done(error);
  }

  // What middleware may call on a socket, and has no meaning here.
  address(): object {
    return { port: this.encrypted ? 443 : 80 };
  }
  setTimeout(): this {
    return this;
  }
  setNoDelay(): this {
    return this;
  }
  setKeepAlive(): this {
    return this;
  }
}
