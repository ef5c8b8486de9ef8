import type { Handler, Untyped } from '../core/http/context.js';
import type { ValuesOf } from '../core/settings/read.js';
import { anyObject, choice, list, optional, scalar } from '../core/settings/types.js';

export interface BindingOptions {
  /** Handlers by `operationId`. An operation without one goes by `'GET /books/{id}'`. */
  handlers?: Readonly<Record<string, Handler | undefined>> | undefined;
  /**
   * Objects that extend `Controller` or have `@operation` methods, or their classes, which are
   * constructed with `services`.
   */
  controllers?: readonly (object | (new (services: Untyped) => object))[] | undefined;
  /** The argument of each controller class's constructor. Verifiers get it as `context.services`. */
  services?: unknown;
  /**
   * What an operation without a handler does: stop the boot, answer 501, answer an example, or
   * under `'next'` run its stages and then the app's own route.
   *
   * @example
   * const api = await createApi({ spec: 'openapi.yaml', unbound: 'next' });
   * app.use(api.middleware).get('/books/:id', (req, res) => res.json(shelf.get(req.params.id)));
   */
  unbound?: 'error' | 'stub' | 'mock' | 'next' | undefined;
  /** What a handler is given: the context, it with its inputs spread flat, or Express's request. */
  handlerArgument?: 'context' | 'flat' | 'request' | undefined;
}

export const controller = scalar('a controller or its class', undefined, (value) =>
  Object(value) === value && !Array.isArray(value) ? (value as object) : undefined,
);

export const bindingOptions = {
  handlers: optional({ ...anyObject, jsonSchema: undefined }, 'Handlers by operationId.', {}),
  controllers: optional(list(controller), 'Controllers, or their classes.', []),
  services: optional(
    scalar('anything but null', undefined, (value) => value ?? undefined),
    'What controller classes are constructed with, and verifiers are given.',
    {},
  ),
  unbound: optional(
    choice('error', 'stub', 'mock', 'next'),
    "What an operation without a handler does: stop the boot, answer 501, answer an example, or go on to the app's route.",
    'error',
  ),
  handlerArgument: optional(
    choice('context', 'flat', 'request'),
    "What a handler is given: the context, it with its inputs spread flat, or Express's request.",
    'context',
  ),
};

export type BindingSettings = ValuesOf<typeof bindingOptions>;
