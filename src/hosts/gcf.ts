import type { IncomingMessage, ServerResponse } from 'node:http';
import { internalsOf } from '../api.js';
import type { Api } from '../api-types.js';
import { nextTurn } from '../core/time/real-timers.js';
import { holdEnd } from './hold-end.js';
import { Invocations } from './invocations.js';
import { createConsumer, type Message, namesOf } from './messages.js';

interface PubSubEvent {
  id: string;
  type: string;
  source: string;
  data?: { message?: { messageId?: string; data?: string; attributes?: Record<string, string> } };
}

const PUBLISHED = 'google.cloud.pubsub.topic.v1.messagePublished';

/**
 * Makes an HTTP function for Google's functions framework. It never takes a request for a message.
 *
 * @example
 * http('api', toCloudFunction(createApi({ spec: 'openapi.yaml', handlers, trustProxy: 1 })));
 */
export function toCloudFunction(
  api: Api | PromiseLike<Api>,
): (req: IncomingMessage, res: ServerResponse) => Promise<void> {
  const ready = Promise.resolve(api).then((booted) => ({
    app: booted.app,
    invocations: Invocations.of(internalsOf(booted).runtime),
  }));
  return async (req, res) => {
    const { app, invocations } = await ready;
    await invocations.run(async () => {
      const tracked = invocations.track(res);
      // Google takes the processor away when the reply ends, not when this function returns.
      holdEnd(res, async () => {
        await new Promise(nextTurn);
        if (!tracked.isAnswered) await invocations.flush().then(() => new Promise(nextTurn));
        // The API learns of a reply that Express code has written only when the response closes.
        if (tracked.isAnswered) await tracked.finish();
        await invocations.flush();
      });
      app(req, res);
      if (!res.destroyed) await new Promise((resolve) => res.once('close', resolve));
      await tracked.finish();
    });
  };
}

/**
 * Makes a CloudEvent function for the Pub/Sub messages that `x-event` names. It rejects when a
 * message fails, so that Pub/Sub can deliver it again.
 *
 * @example
 * cloudEvent('orders', toPubSubFunction(createApi({ spec: 'openapi.yaml', handlers })));
 */
export function toPubSubFunction(api: Api | PromiseLike<Api>): (event: unknown) => Promise<void> {
  const ready = Promise.resolve(api).then((booted) => ({
    consume: createConsumer(booted),
    invocations: Invocations.of(internalsOf(booted).runtime),
  }));
  return async (event) => {
    const { consume, invocations } = await ready;
    await invocations.run(async () => consume(messageOf(event as PubSubEvent | undefined)));
  };
}

function messageOf(event: PubSubEvent | undefined): Message {
  const message = event?.data?.message;
  if (event?.type !== PUBLISHED || !message) {
    throw new Error('This is no Pub/Sub CloudEvent. Register the function with cloudEvent().');
  }
  return {
    source: 'pubsub',
    id: message.messageId ?? event.id,
    names: namesOf(String(event.source).replace('//pubsub.googleapis.com/', '')),
    attributes: new Map(Object.entries(message.attributes ?? {})),
    body: Buffer.from(message.data ?? '', 'base64'),
    locals: { event },
  };
}
