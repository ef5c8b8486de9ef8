import type { Runtime } from '../core/http/runtime.js';
import { type Extension, readExtension } from '../core/model/extension.js';
import type { Operation } from '../core/model/operation.js';
import type { ValueOf, ValuesOf } from '../core/settings/read.js';
import { quote } from '../core/settings/suggest.js';
import {
  boolean,
  choice,
  map,
  object,
  oneOrMany,
  optional,
  required,
  text,
} from '../core/settings/types.js';

export interface EventOptions {
  /**
   * What this deployment answers: HTTP requests, the messages that `x-event` names, or `'both'`
   * (the default).
   *
   * @example
   * const worker = await createApi({ spec: 'openapi.yaml', handlers, expose: 'events' });
   */
  expose?: 'http' | 'events' | 'both';
}

export const eventOptions = {
  expose: optional(
    choice('http', 'events', 'both'),
    'Whether to answer HTTP requests, the messages that x-event names, or both.',
    'both',
  ),
};

export type EventSettings = ValuesOf<typeof eventOptions>;

const subscription = object({
  source: required(choice('sqs', 'sns', 'eventbridge', 'pubsub'), 'Where the messages come from.'),
  name: optional(
    text,
    "The queue or topic, by its short or full name, or an EventBridge event's detail-type.",
  ),
  attributes: optional(map(text), 'Attributes that a message must have, with their values.', {}),
  http: optional(boolean, 'Whether the operation keeps its HTTP route as well.', false),
});

/** One entry of an `x-event`. */
export type Subscription = ValueOf<typeof subscription>;

export const eventExtension: Extension<Subscription[]> = {
  name: 'x-event',
  on: 'operation',
  description: 'Runs the operation for each matching message, which is its request body.',
  type: oneOrMany(subscription),
};

export function subscriptionsOf(operation: Operation, { faults }: Runtime): Subscription[] {
  return readExtension(eventExtension, operation, faults) ?? [];
}

/** The operations that get an HTTP route. Reports what is wrong with any `x-event`. */
export function httpOperations(runtime: Runtime, settings: EventSettings): readonly Operation[] {
  const subscribers = new Map<string, Operation>();
  const routed = runtime.document.operations.filter((operation) => {
    const subscriptions = subscriptionsOf(operation, runtime);
    if (subscriptions.length === 0) return true;
    checkInputs(operation, runtime);
    for (const entry of subscriptions) claim(subscribers, entry, operation, runtime);
    // A message passes no security check, so its operation is likely to declare none.
    return subscriptions.some(({ http }) => http);
  });
  return settings.expose === 'events' ? [] : routed;
}

function checkInputs(operation: Operation, { faults }: Runtime): void {
  // A cached reply to one of these would swallow a message.
  if (['GET', 'HEAD', 'QUERY'].includes(operation.method)) {
    faults.error(
      'invalid_extension',
      `operation ${quote(operation.id)} has x-event, but ${operation.method} only reads. Make it a POST.`,
      operation.where,
    );
  }
  for (const parameter of operation.parameters) {
    if (!parameter.required || parameter.in === 'header') continue;
    faults.error(
      'invalid_extension',
      `operation ${quote(operation.id)} has x-event, and no message can supply its required ` +
        `${parameter.in} parameter ${quote(parameter.name)}. Move it to the body or a header.`,
      parameter.where,
    );
  }
}

function claim(
  subscribers: Map<string, Operation>,
  { source, name, attributes }: Subscription,
  operation: Operation,
  { faults }: Runtime,
): void {
  const key = JSON.stringify([source, name, [...attributes].sort()]);
  const earlier = subscribers.get(key) ?? operation;
  subscribers.set(key, earlier);
  if (earlier === operation) return;
  faults.error(
    'invalid_extension',
    `operations ${quote(earlier.id)} and ${quote(operation.id)} take the same ${source} messages. ` +
      'Tell them apart by "name" or "attributes" in x-event.',
    operation.extensions.get(eventExtension.name)?.where ?? operation.where,
  );
}
