import type { ReplyWriter } from '../../schema/writer/index.js';

/** How many replies take the general path at first, and again after one that the writer declines. */
const PAUSE = 16;

/**
 * Uses a writer where it pays. An operation that is seldom called never compiles one, and one whose
 * replies are declined is seldom walked in vain.
 */
export class QuickWriter {
  #write: ReplyWriter | undefined;
  #pause = PAUSE;

  constructor(private readonly compile: () => ReplyWriter | undefined) {}

  write(value: unknown): string | undefined {
    if (this.#pause > 0) {
      this.#pause--;
      return undefined;
    }
    this.#write ??= this.compile();
    const json = this.#write?.(value);
    if (json === undefined) this.#pause = PAUSE;
    return json;
  }
}
