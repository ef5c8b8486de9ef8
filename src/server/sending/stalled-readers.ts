import type { Socket } from 'node:net';
import type { Exchange } from '../../core/http/exchange.js';
import { every } from '../../core/time/real-timers.js';
import { cutOff } from './cut-off.js';

/** libuv's side of a socket. Under TLS, the plain one is its parent. */
interface Handle {
  readonly bytesWritten?: number;
  readonly writeQueueSize?: number;
  readonly _parent?: Handle;
}

interface Reader {
  /** The connection of `api.fetch` has no handle, and counts what its caller takes. */
  readonly socket: Socket & { readonly _handle?: Handle | null; readonly bytesTaken?: number };
  progress: string;
  since: number;
}

/** Closes the connection of a client that has stopped taking its reply, which frees that reply. */
export class StalledReaders {
  readonly #readers = new Map<Exchange, Reader>();
  #stopSweeping: (() => void) | undefined;

  constructor(private readonly silenceLimit: number) {}

  /** Does nothing for the usual reply, which the system has taken whole. */
  watch(exchange: Exchange): void {
    const { req, res } = exchange;
    if ((res.writableEnded && res.writableLength === 0) || this.#readers.has(exchange)) return;
    const socket: Reader['socket'] | undefined = res.socket ?? req.socket;
    // Another package's stand-in for a socket shows no progress.
    if (!socket || (!socket._handle && socket.bytesTaken === undefined)) return;
    this.#readers.set(exchange, { socket, progress: '', since: 0 });
    this.#stopSweeping ??= every(Math.min(1000, this.silenceLimit / 4), () => this.#sweep());
    res.once('close', () => this.#readers.delete(exchange));
  }

  #sweep(): void {
    if (this.#readers.size === 0) {
      this.#stopSweeping?.();
      this.#stopSweeping = undefined;
    }
    const now = performance.now();
    for (const [exchange, reader] of this.#readers) {
      const { socket } = reader;
      const progress = socket.bytesTaken?.toString() ?? progressOf(socket._handle);
      if (socket.destroyed || exchange.res.destroyed) {
        this.#readers.delete(exchange);
      } else if (socket.writableLength === 0 || progress !== reader.progress) {
        // With nothing left to take, it is we who keep the client waiting.
        Object.assign(reader, { progress, since: now });
      } else if (now - reader.since >= this.silenceLimit) {
        exchange.log.info('The client stopped reading, so its connection is closed');
        cutOff(exchange.res);
        socket.destroy();
      }
    }
  }
}

/**
 * Changes whenever the client takes bytes. A socket's public counts stand still during one large
 * write, so this reads the queue that Node's own timeouts read.
 */
function progressOf(handle: Handle | null | undefined): string {
  return `${handle?.bytesWritten} ${handle?.writeQueueSize} ${handle?._parent?.writeQueueSize}`;
}
