import { EventEmitter } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import { nextTurn } from '../core/time/real-timers.js';
import { isPromise } from '../core/values.js';
import { EventBatches } from './batches.js';
import type { ApiEvent, ApiEvents } from './event-types.js';
import type { ObservabilitySettings } from './options.js';
import { outcomeOf } from './outcome.js';

export interface Events {
  readonly events: ApiEvents;
  announce(type: Exclude<ApiEvent['type'], 'request'>, server?: Server): void;
}

export function createEvents(
  { logger, observers, closers, freezables }: Runtime,
  { emitter, batchSize, flushInterval }: ObservabilitySettings['events'],
): Events {
  const events = new EventEmitter();
  const batches = emitter && new EventBatches(emitter, batchSize, flushInterval, logger);
  if (batches) closers.push(() => batches.close());
  /** The work of async listeners that no flush has waited for yet. */
  const listening = new Set<Promise<unknown>>();
  freezables.push({
    flush() {
      const work = [batches?.flush(), ...listening];
      listening.clear();
      return Promise.all(work);
    },
  });
  let untoldReady: ApiEvent | undefined;

  function tell(event: ApiEvent): void {
    const report = (err: unknown) => logger.error({ err }, `A listener for "${event.type}" failed`);
    for (const listener of events.rawListeners(event.type)) {
      try {
        const result: unknown = listener(event);
        if (!isPromise(result)) continue;
        const done: Promise<unknown> = Promise.resolve(result)
          .catch(report)
          .then(() => listening.delete(done));
        listening.add(done);
      } catch (error) {
        report(error);
      }
    }
  }

  function tellReady(): void {
    const event = untoldReady;
    untoldReady = undefined;
    if (event) tell(event);
  }

  function publish(event: ApiEvent): void {
    batches?.add(event);
    tellReady();
    if (event.type !== 'ready') {
      tell(event);
      return;
    }
    // Nobody can listen until `createApi` has returned.
    untoldReady = event;
    nextTurn(tellReady);
  }

  function observe(exchange: Exchange): void {
    const { requestId, operation } = exchange;
    const about = { type: 'request', time: Date.now(), requestId } as const;
    publish({ ...about, operationId: operation?.id, ...outcomeOf(exchange) });
  }

  // Requests cost nothing here until someone wants to hear of them.
  if (batches) observers.push(observe);
  events.on('newListener', (type) => {
    if (type === 'request' && !observers.includes(observe)) observers.push(observe);
  });

  return {
    events,
    announce(type, server) {
      publish({ type, time: Date.now(), ...(server && addressOf(server)) } as ApiEvent);
    },
  };
}

function addressOf(server: Server): { host: string; port: number } {
  const { address, port } = server.address() as AddressInfo;
  return { host: address, port };
}
