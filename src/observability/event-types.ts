interface Event<Type extends string> {
  readonly type: Type;
  /** Milliseconds since 1970. */
  readonly time: number;
}

/**
 * A request whose reply has ended. It holds no query string, header or body.
 *
 * @example
 * api.events.on('request', ({ status, durationMs }: RequestEvent) => timings.add(status, durationMs));
 */
export interface RequestEvent extends Event<'request'> {
  readonly requestId: string;
  /** `undefined` for an unknown path, the docs and the monitor. */
  readonly operationId: string | undefined;
  readonly method: string;
  readonly path: string;
  /** 499 when the client left before the reply began. */
  readonly status: number;
  readonly durationMs: number;
  /** The size of the reply's body. */
  readonly bytes: number;
  /** The problem's code, if the request ended in one. */
  readonly code: string | undefined;
}

/**
 * Anything that `api.events` tells of.
 *
 * @example
 * const emitter = (batch: ApiEvent[]) => queue.send(batch.filter(({ type }) => type === 'request'));
 */
export type ApiEvent =
  | Event<'ready'>
  | (Event<'listening'> & { readonly host: string; readonly port: number })
  | RequestEvent
  | Event<'closing'>
  | Event<'closed'>;

type Subscribe = <Type extends ApiEvent['type']>(
  type: Type,
  listener: (event: Extract<ApiEvent, { type: Type }>) => unknown,
) => ApiEvents;

/**
 * The life of an API and its requests. A listener that throws is logged, and harms nothing.
 *
 * @example
 * api.events.on('request', ({ operationId, durationMs }) => timings.add(operationId, durationMs));
 */
export interface ApiEvents {
  on: Subscribe;
  once: Subscribe;
  off: Subscribe;
}
