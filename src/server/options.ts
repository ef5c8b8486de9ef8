import type { ServerOptions as TlsOptions } from 'node:https';
import type { Logger } from '../core/http/logger.js';
import type { ValuesOf } from '../core/settings/read.js';
import * as types from '../core/settings/types.js';
import type { Duration } from '../core/settings/units.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface ServerOptions {
  /** The API's name in logs, the monitor and store keys. Defaults to the document's title. */
  name?: string | undefined;
  /** A pino-shaped logger, a level for the built-in pino, or `false`. */
  logger?: Logger | LogLevel | false | undefined;
  /** Where `listen` listens unless told otherwise. Defaults to 3030 on every interface. */
  port?: number | undefined;
  host?: string | undefined;
  /** The options of `node:https`. `key`, `cert`, `ca` and `pfx` may also be paths. */
  https?: TlsOptions | false | undefined;
  /**
   * Express's `trust proxy`: which hops' `X-Forwarded-*` headers to believe. If it is left out,
   * none are, or those that the app believes in which the API is mounted.
   */
  trustProxy?:
    | boolean
    | number
    | string
    | readonly string[]
    | ((address: string, hop: number) => boolean)
    | undefined;
  /** How long `close` keeps serving, with `/monitor/ready` at 503, before it stops listening. */
  shutdownDelay?: Duration | undefined;
  /** How long `close` waits for requests in flight. Defaults to 10 seconds. */
  shutdownTimeout?: Duration | undefined;
  /** Run in order by `close`, after the drain and while the store is still open. */
  onShutdown?: (() => unknown) | readonly (() => unknown)[] | undefined;
}

const { anyObject, boolean, callback, choice, either, integer, list } = types;
const { oneOrMany, optional, scalar, text, timeout, withMethods } = types;

const noTime = scalar('0', { const: 0 }, (value) =>
  /^0\s*m?s?$/.test(`${value}`) ? 0 : undefined,
);

export const serverOptions = {
  name: optional(text, "The API's name in logs, the monitor and store keys."),
  logger: optional(
    either(
      withMethods<Logger>('a pino-shaped logger', 'debug', 'info', 'warn', 'error', 'child'),
      choice('debug', 'info', 'warn', 'error', false),
    ),
    'The level of the built-in logger, or false for none.',
    'info',
  ),
  port: optional(integer(0, 65_535), 'The port to listen on.', 3030),
  host: optional(text, 'The address to listen on. Every interface if left out.'),
  https: optional(
    either(choice(false), anyObject),
    'The options of node:https. key, cert, ca and pfx may be paths.',
    false,
  ),
  trustProxy: optional(
    either(boolean, integer(0), text, list(text), callback()),
    "Express's trust proxy: which hops' X-Forwarded-* headers to believe.",
  ),
  shutdownDelay: optional(
    either(timeout, noTime),
    'How long to keep serving, with /monitor/ready at 503, before the listener closes.',
    0,
  ),
  shutdownTimeout: optional(timeout, 'How long to wait for requests in flight.', '10s'),
  onShutdown: optional(oneOrMany(callback<() => unknown>()), 'Run after the drain.', []),
};

export type ServerSettings = ValuesOf<typeof serverOptions>;
