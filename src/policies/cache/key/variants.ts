import type { Exchange } from '../../../core/http/exchange.js';
import type { Operation } from '../../../core/model/operation.js';
import type { CachedReply } from '../../../stores/store.js';
import type { Attachments } from './attachments.js';
import { digestText } from './encode.js';

const MOST_NAMES = 16;
const MOST_ATTACHED = 64;

/** The status of an entry that is no reply: it tells other instances what the replies vary by. */
export const VARY_NOTICE = 0;

/**
 * The request headers that an operation's replies have named in `Vary`, and the attachments that
 * its handler has read. Once known, each is part of every key, so a variant takes one look-up like
 * any other reply.
 */
export class Variants {
  #names: readonly string[];
  #attached: ReadonlySet<string> = new Set();

  constructor({ responses }: Operation) {
    const isNegotiated = [...responses].some(
      ([status, { content }]) =>
        !/^[13-5]/.test(status) && (content.length > 1 || content[0]?.type.includes('*')),
    );
    this.#names = isNegotiated ? ['accept'] : [];
  }

  /** What is added to the `baseKey` of a slot. */
  keyOf({ req }: Exchange, attachments: Attachments | undefined): string {
    const attached = attachments?.keyOf(this.#attached) ?? '';
    if (this.#names.length === 0) return attached;
    const headers = JSON.stringify(this.#names.map((name) => [name, req.headers[name]]));
    return `|${digestText(headers)}${attached}`;
  }

  /** False if a reply that varies like this cannot be kept. */
  learn(names: readonly string[], attached: Iterable<string> = []): boolean {
    const all = [...new Set([...this.#names, ...names])];
    const allAttached = new Set([...this.#attached, ...attached]);
    if (all.includes('*') || all.length > MOST_NAMES || allAttached.size > MOST_ATTACHED) {
      return false;
    }
    this.#names = all.sort();
    this.#attached = allAttached;
    return true;
  }

  notice(): CachedReply {
    const headers = { vary: this.#names.join(), attached: [...this.#attached] };
    return { status: VARY_NOTICE, headers, body: undefined };
  }

  learnFrom({ headers: { vary, attached = [] } }: CachedReply): void {
    this.learn(membersOf(vary), [attached].flat());
  }
}

/** The members of a list header, in lower case. */
export function membersOf(header: unknown): string[] {
  return (
    String(header ?? '')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? []
  );
}
