import type { Exchange } from '../core/http/exchange.js';
import { every } from '../core/time/real-timers.js';
import { cutOff } from '../server/sending/cut-off.js';
import type { StalledReaders } from '../server/sending/stalled-readers.js';

interface Progress {
  bytesRead: number;
  since: number;
}

/** The requests that are waiting on something. One that is answered at once never gets here. */
export class InFlight {
  // Not a Set: its outgrown tables keep finished requests alive until a full collection.
  readonly #exchanges: Exchange[] = [];
  readonly #progress = new WeakMap<Exchange, Progress>();
  #stopSweeping: (() => void) | undefined;
  #onEmpty: (() => void) | undefined;

  constructor(
    private readonly silenceLimit: number,
    private readonly readers: StalledReaders,
    private readonly onStall: (exchange: Exchange) => void,
  ) {}

  add(exchange: Exchange): void {
    if (exchange.inFlightAt === -1) exchange.inFlightAt = this.#exchanges.push(exchange) - 1;
    // One timer for all, since a timer for each request would show in the throughput.
    this.#stopSweeping ??= every(Math.min(1000, this.silenceLimit / 4), () => this.#sweep());
  }

  delete(exchange: Exchange): void {
    const index = exchange.inFlightAt;
    if (index === -1) return;
    const last = this.#exchanges.pop() as Exchange;
    if (last !== exchange) {
      this.#exchanges[index] = last;
      last.inFlightAt = index;
    }
    exchange.inFlightAt = -1;
    if (this.#exchanges.length === 0) this.#onEmpty?.();
  }

  list(): Exchange[] {
    return [...this.#exchanges];
  }

  /** Resolves when none is left. */
  drained(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#exchanges.length === 0) resolve();
      else this.#onEmpty = resolve;
    });
  }

  /** Cuts off whatever is left, and says how many that were. */
  abandon(): number {
    const left = this.list();
    for (const { res } of left) cutOff(res);
    return left.length;
  }

  #sweep(): void {
    if (this.#exchanges.length === 0) {
      this.#stopSweeping?.();
      this.#stopSweeping = undefined;
    }
    const now = performance.now();
    for (const exchange of this.list()) {
      const { req, res } = exchange;
      // A handler that writes to `res` may be waiting for the client, and so never return.
      if (res.headersSent) this.readers.watch(exchange);
      if (req.complete || res.headersSent) continue;
      const bytesRead = req.socket?.bytesRead;
      const last = this.#progress.get(exchange);
      // With unread data at hand, it is we who keep the client waiting.
      if (!last || last.bytesRead !== bytesRead || req.readableLength > 0) {
        this.#progress.set(exchange, { bytesRead, since: now });
      } else if (now - last.since >= this.silenceLimit) {
        this.onStall(exchange);
      }
    }
  }
}
