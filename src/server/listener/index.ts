import { once } from 'node:events';
import {
  createServer,
  type RequestListener,
  type Server,
  type ServerOptions,
  type ServerResponse,
} from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';
import { every, nextTurn } from '../../core/time/real-timers.js';
import { cutOff } from '../sending/cut-off.js';
import { answerClientError } from './client-errors.js';
import { deferKeepAliveTimer, KEEP_ALIVE } from './keep-alive.js';

/** For a whole request, however steadily it trickles. Silence is cut off much sooner. */
const LONGEST_REQUEST = 30 * 60_000;
/** How long a kept-alive connection gets to send a request that may already be on its way. */
const IDLE_GRACE = 500;
const UPGRADE_CHECK = 50;
const IDLE_CHECK = 1000;

export interface ListenerOptions {
  /** Message classes, and for HTTPS the TLS options. */
  server: ServerOptions;
  isSecure: boolean;
  requestTimeout: number;
}

/** One listening server, and the way to stop it without failing a request. */
export class Listener {
  /** Each with the function that starts its keep-alive timer, if it is idle. */
  readonly #sockets = new Map<Socket, () => void>();
  #closed: Promise<unknown> | undefined;

  private constructor(readonly server: Server) {
    const track = (socket: Socket) => {
      this.#sockets.set(socket, deferKeepAliveTimer(socket));
      socket.once('close', () => this.#sockets.delete(socket));
    };
    server.on('clientError', answerClientError);
    server.on('connection', track).on('secureConnection', track);
    server.on('listening', () => {
      const stop = every(IDLE_CHECK, () => {
        for (const startTimer of this.#sockets.values()) startTimer();
      });
      server.once('close', stop);
    });
  }

  static async open(
    handle: RequestListener,
    { server, isSecure, requestTimeout }: ListenerOptions,
    address: { port: number; host: string | undefined },
  ): Promise<Listener> {
    const options = {
      keepAliveTimeout: KEEP_ALIVE,
      headersTimeout: requestTimeout,
      requestTimeout: Math.max(LONGEST_REQUEST, requestTimeout),
      connectionsCheckingInterval: Math.min(1000, Math.ceil(requestTimeout / 4)),
      ...server,
    };
    const create = isSecure ? (await import('node:https')).createServer : createServer;
    const listener = new Listener((create as typeof createServer)(options, handle));
    await once(listener.server.listen(address), 'listening');
    return listener;
  }

  /** Stops accepting, and resolves when every connection that still speaks HTTP has ended. */
  async drain(): Promise<void> {
    const { server } = this;
    // http's own `close` would drop at once a connection that is just between two requests.
    const closed = new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
    // The second `close` stops http's own timer.
    this.#closed = closed.then(() => server.close(() => {}));
    const sweep = () => {
      const sockets = [...this.#sockets.keys()];
      // To Node a connection is idle once its reply has ended, though a slow client still reads it.
      if (sockets.every((socket) => socket.writableLength === 0)) server.closeIdleConnections();
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    };
    // After a turn of the loop, so that a request which has arrived meanwhile is read first.
    const stopSweeping = every(IDLE_GRACE, () => nextTurn(sweep));
    let stopWatching = (): void => {};
    const upgraded = new Promise<void>((resolve) => {
      stopWatching = every(UPGRADE_CHECK, () => this.#hasOnlyUpgraded() && resolve());
    });
    await Promise.race([this.#closed, upgraded]);
    stopSweeping();
    stopWatching();
  }

  /** After `drain`, resolves when the upgraded connections, such as WebSockets, have ended too. */
  async closed(): Promise<void> {
    await this.#closed;
  }

  cutOff(): void {
    for (const socket of this.#sockets.keys()) {
      const { _httpMessage: res } = socket as { _httpMessage?: ServerResponse | null };
      if (res) cutOff(res);
      socket.destroy();
    }
  }

  /** Under TLS a connection has two sockets, which only their peer's address ties together. */
  #hasOnlyUpgraded(): boolean {
    const sockets = [...this.#sockets.keys()];
    const peerOf = (socket: Socket) => `${socket.remoteAddress} ${socket.remotePort}`;
    const upgraded = new Set(sockets.filter(isUpgraded).map(peerOf));
    return upgraded.size > 0 && sockets.every((socket) => upgraded.has(peerOf(socket)));
  }
}

/** Node takes its parser off such a socket. To listen for `upgrade` would change what Node does. */
function isUpgraded(socket: Socket): boolean {
  return (socket as { parser?: unknown }).parser === null;
}
