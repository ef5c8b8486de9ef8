import { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Exchange } from '../../../core/http/exchange.js';
import { isOwnResponse } from '../../../core/http/own-response.js';
import { RequestContext } from '../../../core/http/request-context.js';
import type { Answer, Next } from '../../../core/http/stage.js';
import { type JsonObject, lazy } from '../../../core/values.js';
import { stateOf } from './attached-state.js';
import { digestText, encodeText } from './encode.js';

/** What Express, body parsers, loggers and cookie-session put on `req`. None of it says who is calling. */
const USUAL_ON_REQ = `app res next route baseUrl originalUrl params query body _body length
  _read _parsedUrl _parsedOriginalUrl _eventsCount log _startAt _startTime _remoteAddress sessionOptions`;

interface Holder {
  readonly prefix: string;
  readonly of: (exchange: Exchange) => object | undefined;
  readonly usual: ReadonlySet<string>;
}

interface Attachment {
  readonly holder: Holder;
  readonly property: string;
  /** Its value as text, from before the handler could change it. */
  state?: string;
}

const holders = lazy((): Record<'all' | 'onlyContext', Holder[]> => {
  const req = new IncomingMessage(null as unknown as Socket);
  const context = new RequestContext({ req } as unknown as Exchange);
  const onReq = new Set([...Object.getOwnPropertyNames(req), ...USUAL_ON_REQ.split(/\s+/)]);
  const all: Holder[] = [
    { prefix: 'req.', of: ({ req }) => req, usual: onReq },
    { prefix: 'res.locals.', of: ({ res }) => res.locals, usual: new Set(['context']) },
    { prefix: 'context.', of: ({ context }) => context, usual: new Set(Object.keys(context)) },
  ];
  return { all, onlyContext: all.slice(-1) };
});

/** `undefined` for a request to which nothing has been attached. */
export function attachmentsOf(exchange: Exchange): Attachments | undefined {
  let found: Map<string, Attachment> | undefined;
  const isUntouched = !exchange.exposed && isOwnResponse(exchange.res);
  for (const holder of isUntouched ? holders().onlyContext : holders().all) {
    // `Object.keys` is many times faster, but misses what `defineProperty` has attached.
    for (const property of Object.getOwnPropertyNames(holder.of(exchange) ?? {})) {
      if (holder.usual.has(property)) continue;
      found ??= new Map();
      found.set(holder.prefix + property, { holder, property });
    }
  }
  return found && new Attachments(found, exchange);
}

/** Runs the handler, and notes which attachments it reads. */
export async function watching(
  attachments: Attachments | undefined,
  exchange: Exchange,
  next: Next,
): Promise<Answer> {
  const stops = attachments?.watch(exchange) ?? [];
  try {
    return await next(exchange);
  } finally {
    for (const stop of stops) stop();
  }
}

/**
 * What middleware, verifiers and rules have put on one request, such as `req.user`. Only what the
 * handler reads is part of a key, since much of the rest is new with each request.
 */
export class Attachments {
  readonly names: readonly string[];
  readonly read = new Set<string>();

  constructor(
    private readonly byName: ReadonlyMap<string, Attachment>,
    private readonly exchange: Exchange,
  ) {
    this.names = [...byName.keys()].sort();
  }

  keyOf(counted: ReadonlySet<string>): string {
    let text = '';
    for (const name of this.names) {
      if (counted.has(name)) text += encodeText(name) + this.#firstState(name);
    }
    return text && `&${digestText(text)}`;
  }

  haveChanged(exchange: Exchange): boolean {
    return [...this.read].some((name) => this.#state(name, exchange) !== this.#firstState(name));
  }

  /** Gives the functions that end the watch. */
  watch(exchange: Exchange): (() => void)[] {
    return [...this.byName].map(([name, { holder, property }]) =>
      onFirstUse(holder.of(exchange) as JsonObject, property, () => {
        this.read.add(name);
        this.#firstState(name);
      }),
    );
  }

  #firstState(name: string): string {
    const attachment = this.byName.get(name) as Attachment;
    attachment.state ??= this.#state(name, this.exchange);
    return attachment.state;
  }

  #state(name: string, exchange: Exchange): string {
    const { holder, property } = this.byName.get(name) as Attachment;
    return stateOf(name, (holder.of(exchange) as JsonObject)[property], exchange);
  }
}

/** Calls back before a property is first read or set, with the property as it was again. */
function onFirstUse(object: JsonObject, property: string, callback: () => void): () => void {
  const original = Object.getOwnPropertyDescriptor(object, property);
  const stop = () => {
    if (Object.getOwnPropertyDescriptor(object, property)?.get !== get) return;
    if (original) Object.defineProperty(object, property, original);
    else Reflect.deleteProperty(object, property);
  };
  const get = () => {
    stop();
    callback();
    return object[property];
  };
  const set = (value: unknown) => {
    get();
    object[property] = value;
  };
  const watched = { get, set, configurable: true, enumerable: original?.enumerable ?? true };
  // What cannot be watched counts as read.
  if (!Reflect.defineProperty(object, property, watched)) callback();
  return stop;
}
