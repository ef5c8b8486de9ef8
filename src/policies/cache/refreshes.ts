import type { Exchange } from '../../core/http/exchange.js';
import type { Operation } from '../../core/model/operation.js';
import { LONGEST_TIMER, parseDuration } from '../../core/settings/units.js';
import { nextTurn } from '../../core/time/real-timers.js';

const DEFAULT_LIMIT = 30_000;

/** Makes stale replies anew once their request has been served, one at a time for a key. */
export class Refreshes {
  readonly #running = new Set<string>();
  readonly #limit: number;

  constructor({ extensions }: Operation) {
    const timeout = parseDuration(extensions.get('x-timeout')?.value);
    this.#limit = Math.min(timeout || DEFAULT_LIMIT, LONGEST_TIMER);
  }

  start(key: string, exchange: Exchange, refresh: (copy: Exchange) => Promise<unknown>): void {
    if (this.#running.has(key)) return;
    this.#running.add(key);
    exchange.hold();
    const copy = exchange.detach();
    let timer: NodeJS.Timeout | undefined;
    // No client is there to leave, so a handler that hangs would block the key for good.
    const deadline = new Promise((_, reject) => {
      timer = setTimeout(() => {
        const reason = new DOMException('The refresh took too long', 'TimeoutError');
        copy.abort(reason);
        reject(reason);
      }, this.#limit).unref();
    });
    const afterReply = new Promise(nextTurn);
    Promise.race([afterReply.then(() => refresh(copy)), deadline])
      .catch((error) => {
        copy.log.warn({ err: copy.loggable(error) }, 'A stale reply could not be refreshed');
      })
      .finally(() => {
        clearTimeout(timer);
        this.#running.delete(key);
        copy.release();
        exchange.release();
      });
  }
}
