import type { Logger } from '../core/http/logger.js';
import { clock } from '../core/time/clock.js';
import type { ApiEvent } from './event-types.js';
import type { Emitter } from './options.js';

const MOST_WAITING = 10_000;
const LONGEST_FLUSH = 5000;

/** Hands events to the user's emitter in order, one batch at a time. A failed batch is kept. */
export class EventBatches {
  readonly #waiting: ApiEvent[] = [];
  #timer: NodeJS.Timeout | undefined;
  #sending: Promise<void> | undefined;
  #isFailing = false;
  #dropped = 0;
  #sent = 0;
  #sendingSince = 0;

  constructor(
    private readonly emitter: Emitter,
    private readonly size: number,
    private readonly interval: number,
    private readonly logger: Logger,
  ) {}

  add(event: ApiEvent): void {
    if (this.#waiting.length < MOST_WAITING + this.size) {
      this.#waiting.push(event);
    } else if (this.#dropped++ === 0) {
      this.logger.warn('The event emitter is behind: events are lost');
    }
    if (this.#waiting.length >= this.size && !this.#isFailing) this.#send(this.size);
    this.#sendLater();
  }

  /** Sends what waits now. An emitter that has hung since an earlier flush is not waited for. */
  async flush(): Promise<void> {
    if (this.#sending && clock.now() - this.#sendingSince >= LONGEST_FLUSH) return;
    const goal = this.#sent + this.#waiting.length;
    while (this.#sent < goal && this.#waiting.length > 0) {
      await this.#send(1);
      if (this.#isFailing) return;
    }
  }

  /** Sends what is left. An emitter that hangs holds up the close for only so long. */
  async close(): Promise<void> {
    let giveUp: NodeJS.Timeout | undefined;
    await Promise.race([
      Promise.resolve(this.#sending).then(() => this.#send(1)),
      new Promise((resolve) => {
        giveUp = setTimeout(resolve, LONGEST_FLUSH);
      }),
    ]);
    clearTimeout(giveUp);
    clearTimeout(this.#timer);
    const lost = this.#dropped + this.#waiting.splice(0).length;
    if (lost > 0) this.logger.warn({ lost }, 'Some events never reached the emitter');
  }

  #sendLater(): void {
    if (this.#timer || this.#waiting.length === 0) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#send(1);
      this.#sendLater();
    }, this.interval).unref();
  }

  #send(smallest: number): Promise<void> {
    this.#sending ??= this.#sendEach(smallest).then(() => {
      this.#sending = undefined;
      if (this.#waiting.length >= this.size && !this.#isFailing) this.#send(this.size);
    });
    return this.#sending;
  }

  async #sendEach(smallest: number): Promise<void> {
    const { emitter } = this;
    try {
      while (this.#waiting.length >= smallest) {
        const batch = this.#waiting.slice(0, this.size);
        const { length } = batch;
        this.#sendingSince = clock.now();
        await (typeof emitter === 'function' ? emitter(batch) : emitter.emit('events', batch));
        this.#waiting.splice(0, length);
        this.#sent += length;
        this.#isFailing = false;
        // What has come in since can wait for a full batch.
        if (length < this.size) return;
      }
    } catch (error) {
      if (!this.#isFailing) this.logger.error({ err: error }, 'The event emitter failed');
      this.#isFailing = true;
    }
  }
}
