import type { Context } from '../../../core/http/context.js';
import type { Exchange } from '../../../core/http/exchange.js';
import type { Issue } from '../../../core/http/http-error.js';
import type { Awaitable } from '../../../core/values.js';

/** How a body of one media type gets from the wire to the handler. Any method may throw `Unreadable`. */
export interface BodyFormat<Sent = unknown> extends Parsing<Sent> {
  /** All that has to wait. */
  receive(exchange: Exchange): Awaitable<Sent>;
  /** Absent where the handler gets what no schema can describe. */
  check?(value: unknown, context: Context, issues: Issue[], sent: Sent): unknown;
}

export interface Parsing<Sent = unknown> {
  parse(sent: Sent): unknown;
  /** For `context.raw`. */
  asSent(sent: Sent): unknown;
}
