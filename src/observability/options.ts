import type { ValuesOf } from '../core/settings/read.js';
import {
  boolean,
  callback,
  either,
  integer,
  object,
  optional,
  timeout,
  withMethods,
} from '../core/settings/types.js';
import type { Duration } from '../core/settings/units.js';
import type { ApiEvent } from './event-types.js';

type EmitFunction = (events: ApiEvent[]) => unknown;
type EmitObject = { emit(name: 'events', events: ApiEvent[]): unknown };

/** Takes events in batches: a function, or an object such as Node's `EventEmitter`. */
export type Emitter = EmitFunction | EmitObject;

export interface ObservabilityOptions {
  /** Logs one line for each request, at level `info`. Default `false`. */
  accessLog?: boolean | undefined;
  /** Makes an OpenTelemetry span for each request. Needs `@opentelemetry/api`. Default `false`. */
  tracing?: boolean | undefined;
  /**
   * Sends every event of `api.events` elsewhere too.
   *
   * @example
   * events: { emitter: (batch) => queue.send(batch), batchSize: 100 }
   */
  events?:
    | {
        emitter?: Emitter | undefined;
        /** How many events make a batch. Default 1. */
        batchSize?: number | undefined;
        /** How long a batch that is not full, or that failed, waits. Default `'5s'`. */
        flushInterval?: Duration | undefined;
      }
    | undefined;
}

export const observabilityOptions = {
  accessLog: optional(boolean, 'Log one line for each request.', false),
  tracing: optional(boolean, 'Make an OpenTelemetry span for each request.', false),
  events: optional(
    object({
      emitter: optional(
        either(callback<EmitFunction>(), withMethods<EmitObject>('an object with emit()', 'emit')),
        'Takes the events in batches.',
      ),
      batchSize: optional(integer(1, 10_000), 'How many events make a batch.', 1),
      flushInterval: optional(timeout, 'How long a batch that is not full waits.', '5s'),
    }),
    'Where the events of api.events go besides.',
    {},
  ),
};

export type ObservabilitySettings = ValuesOf<typeof observabilityOptions>;
