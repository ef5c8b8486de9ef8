import type { Exchange } from '../../../core/http/exchange.js';
import type { Operation } from '../../../core/model/operation.js';
import { basePathAt } from '../../../core/model/served-paths.js';
import { quote } from '../../../core/settings/suggest.js';
import { type Awaitable, isPromise } from '../../../core/values.js';
import { type CacheSlot, EVERY_REPLY } from '../../../stores/store.js';
import type { CacheSettings, Named } from '../../extensions.js';
import { functionNamed, type Setup } from '../../setup.js';
import { declaredTag, pathTag, type Tag } from '../tags/index.js';
import { PathParameters } from '../tags/path-parameters.js';
import { type Attachments, attachmentsOf } from './attachments.js';
import { callerKey } from './caller-key.js';
import { digestText, Encoder, encodeText } from './encode.js';
import { inputKey } from './input-key.js';
import { Variants } from './variants.js';

const LONGEST_PLAIN_INPUTS = 300;

/** A request's slot. Its key is made before the handler runs, which may change the inputs. */
export interface Slot extends CacheSlot {
  /** The key without what replies vary by. */
  readonly baseKey: string;
  /** Whether the key stands for one caller, and not for all or for all anonymous ones. */
  readonly isPrivate: boolean;
  readonly attachments: Attachments | undefined;
}

/** Says where in the cache each request of one operation belongs. */
export class Slots {
  readonly variants: Variants;
  /** `undefined` if the inputs cannot be told apart from others. */
  readonly inputsOf: (exchange: Exchange) => Awaitable<string | undefined>;
  readonly #operation: string;
  readonly #serverOf: ((exchange: Exchange) => string) | undefined;
  readonly #callerOf: ((exchange: Exchange) => string) | undefined;
  readonly #path: PathParameters;
  readonly #hasKeyFunction: boolean;
  readonly #tags: readonly Tag[];
  readonly #lifetime: number;

  constructor(operation: Operation, settings: CacheSettings, setup: Setup) {
    const { key, shared, tags, ttl, staleWhileRevalidate = 0 } = settings;
    const declared = tags.map((tag) => declaredTag(tag, operation, setup.runtime.faults));
    this.variants = new Variants(operation);
    this.#path = new PathParameters(operation);
    this.#hasKeyFunction = key !== undefined;
    this.inputsOf = key ? functionKey(key, setup) : inputKey(operation, this.#path);
    this.#operation = encodeText(operation.id);
    // A server's variable may name a tenant.
    this.#serverOf = operation.servesAll
      ? ({ path }) => `@${encodeText(basePathAt(operation, path))}`
      : undefined;
    this.#callerOf = shared ? undefined : callerKey(operation);
    this.#tags = [pathTag(operation), ...declared];
    this.#lifetime = ttl + staleWhileRevalidate;
    for (const tag of this.#tags) setup.readTags.add(tag);
  }

  slotFor(exchange: Exchange, inputs: string): Slot {
    const caller = this.#callerOf?.(exchange) ?? '';
    const attachments = this.#callerOf && attachmentsOf(exchange);
    // Each server may have routes of its own, or stand for a tenant.
    const asked = exchange.server ? `/${encodeText(exchange.server)}${inputs}` : inputs;
    const short = asked.length > LONGEST_PLAIN_INPUTS ? digestText(asked) : asked;
    // One API may be mounted under many prefixes, such as `/:tenant`.
    const { baseUrl } = exchange.req;
    const mount = baseUrl ? `/${encodeText(baseUrl)}` : '';
    const server = this.#serverOf?.(exchange) ?? '';
    let baseKey = this.#operation + mount + server + encodeText(short) + caller;
    // A handler that has found no `req.user` must not answer for a request that has one.
    if (attachments) baseKey += `&${encodeText(attachments.names.join())}`;
    // A shared store may hold this entry with its tags spelled as sent, where no write finds it.
    if (this.#path.mayBeRespelled(exchange.context.params, this.#hasKeyFunction)) baseKey += '~';
    const tags = [EVERY_REPLY];
    for (const tag of this.#tags) tag.addForRead(exchange, tags);
    const key = baseKey + this.variants.keyOf(exchange, attachments);
    return { key, tags, lifetime: this.#lifetime, baseKey, isPrivate: caller !== '', attachments };
  }

  /** The same slot under what replies are known to vary by now. */
  current(slot: Slot, exchange: Exchange): Slot {
    return { ...slot, key: slot.baseKey + this.variants.keyOf(exchange, slot.attachments) };
  }
}

function functionKey(named: Named, setup: Setup): Slots['inputsOf'] {
  const find = functionNamed(named, setup);
  const encode = (value: unknown) => {
    if (value === undefined || value === null) return undefined;
    const encoder = new Encoder();
    const text = encoder.value(value);
    if (!encoder.incomplete) return digestText(text);
    throw new Error(`The function ${quote(named.name)} must give text or plain data for "key"`);
  };
  return ({ context }) => {
    const value = find(context);
    return isPromise(value) ? Promise.resolve(value).then(encode) : encode(value);
  };
}
