import type { Exchange } from '../../core/http/exchange.js';
import { every } from '../../core/time/real-timers.js';
import type { CachedReply } from '../../stores/store.js';

const WATCH_INTERVAL = 50;

/** A reply and its key, or `undefined` if there is none that other requests may use. */
export type KeyedReply = { readonly key: string; readonly reply: CachedReply } | undefined;

/** One handler call that other requests for the same key wait on. */
export class SharedCall {
  #outcome: Promise<KeyedReply | 'abandoned'> | undefined;
  #settle: ((outcome: KeyedReply | 'abandoned') => void) | undefined;

  constructor(
    /** The request for which the handler runs. */
    readonly leader: Exchange,
    /** A request that began after a write must not wait for a call that began before it. */
    readonly version: string,
  ) {}

  /** Settles early if the leader times out or its client leaves. */
  join(): Promise<KeyedReply | 'abandoned'> {
    this.#outcome ??= new Promise((resolve) => {
      const { signal, res } = this.leader;
      // A handler that writes to `res` may go on for hours, and no event says that it has begun.
      const stopWatching = every(WATCH_INTERVAL, () => res.headersSent && this.finish(undefined));
      this.#settle = (outcome) => {
        stopWatching();
        resolve(outcome);
      };
      signal.addEventListener('abort', () => this.finish(undefined));
    });
    return this.#outcome;
  }

  finish(keyed: KeyedReply): void {
    const outcome = keyed ?? (this.leader.abandoned ? 'abandoned' : undefined);
    this.#settle?.(outcome);
    // For those who join while the reply is on its way to the store.
    if (keyed) this.#outcome ??= Promise.resolve(outcome);
  }
}

/** One operation's handler calls that are running for a miss, in this process. */
export class SharedCalls {
  readonly #byKey = new Map<string, SharedCall>();

  find(key: string, version: string): SharedCall | undefined {
    const call = this.#byKey.get(key);
    return call?.version === version && !call.leader.abandoned ? call : undefined;
  }

  start(key: string, leader: Exchange, version: string): SharedCall {
    const call = new SharedCall(leader, version);
    this.#byKey.set(key, call);
    // A handler that has timed out may never return.
    leader.onFinish(() => this.end(key, call, undefined));
    return call;
  }

  end(key: string, call: SharedCall, keyed: KeyedReply): void {
    if (this.#byKey.get(key) === call) this.#byKey.delete(key);
    call.finish(keyed);
  }
}
