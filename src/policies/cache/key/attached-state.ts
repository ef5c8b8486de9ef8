import { randomUUID } from 'node:crypto';
import type { Exchange } from '../../../core/http/exchange.js';
import { isObject } from '../../../core/values.js';
import { CallerEncoder } from './caller-encoder.js';
import { encodeText } from './encode.js';

const objectIds = new WeakMap<object, string>();

/**
 * An attachment's value as text. One that may hide some of its state is told from others by the
 * request's credentials or, where those cannot be relied on, by being the very same object.
 */
export function stateOf(name: string, attached: unknown, exchange: Exchange): string {
  const value = name === 'req.session' ? dataOfSession(attached) : attached;
  const encoder = new CallerEncoder();
  const seen = encoder.of(value);
  if (!encoder.incomplete) return seen;
  const { authorization, cookie } = exchange.req.headers;
  const ofSchemes = exchange.protection?.credentialsOf(exchange) ?? [];
  const credentials = [authorization, cookie, ...ofSchemes];
  const showsSomething = isObject(value) && Object.keys(value).length > 0;
  const sameObject = showsSomething && credentials.some(Boolean) ? '' : idOf(Object(value));
  return seen + encodeText(JSON.stringify(credentials)) + encodeText(sameObject);
}

/** The sessions of express-session and cookie-session are saved as JSON, so they hide nothing. */
function dataOfSession(session: unknown): unknown {
  if (!isObject(session)) return session;
  // Its cookie has a new expiry on each request.
  if ('resetMaxAge' in session) return { ...session, cookie: undefined };
  return 'isPopulated' in session ? { ...session } : session;
}

function idOf(object: object): string {
  const id = objectIds.get(object) ?? randomUUID();
  objectIds.set(object, id);
  return id;
}
