import { type AsyncHook, createHook, executionAsyncId } from 'node:async_hooks';

/** The longest that work is followed. A timer that was cleared, for one, never reports its end. */
const LIMIT = 1000;

const owners = new Map<number, PendingWork>();
let running: PendingWork | undefined;
let hook: AsyncHook | undefined;

/**
 * The timers, I/O and promises that a function has started, and those that they start in turn. It
 * tells whether a callback may still come. Node's hooks slow every promise, so they are on only
 * while there is such work to follow.
 */
export class PendingWork {
  /** Resolves when no work is left, or at the limit. */
  readonly ended: Promise<void>;
  readonly #started: number[] = [];
  readonly #pending = new Map<number, object>();
  readonly #timer = setTimeout(() => this.stop(), LIMIT).unref();
  #resolve: (() => void) | undefined;

  constructor() {
    this.ended = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  /** A function that gives a pending promise says by that when it is done, and is not followed. */
  follow(start: () => unknown): unknown {
    hook ??= PendingWork.#createHook();
    const outer = running;
    running = this;
    hook.enable();
    let isFollowed = false;
    try {
      const result = start();
      isFollowed =
        this.#pending.size > 0 && ![...this.#pending.values()].includes(result as object);
      return result;
    } finally {
      running = outer;
      if (!isFollowed) this.stop();
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
    for (const id of this.#started.splice(0)) owners.delete(id);
    if (owners.size === 0 && !running) hook?.disable();
    this.#resolve?.();
  }

  static #createHook(): AsyncHook {
    const finish = (id: number) => {
      const owner = owners.get(id);
      if (!owner) return;
      owner.#pending.delete(id);
      if (owner.#pending.size === 0 && owner !== running) owner.stop();
    };
    return createHook({
      init(id, _type, _trigger, resource) {
        const owner = running ?? owners.get(executionAsyncId());
        if (!owner) return;
        owners.set(id, owner);
        owner.#started.push(id);
        owner.#pending.set(id, resource);
      },
      after: finish,
      promiseResolve: finish,
    });
  }
}
