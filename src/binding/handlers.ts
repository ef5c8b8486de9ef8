import type { Handler } from '../core/http/context.js';
import type { Rule } from '../core/http/rule.js';
import type { Faults } from '../core/settings/faults.js';
import { OPTIONS, type SourceLocation } from '../core/settings/source-location.js';
import { quote } from '../core/settings/suggest.js';
import { type JsonObject, messageOf } from '../core/values.js';
import { extendsController } from './controller.js';
import { decorationsOf } from './decorators.js';
import { classOf, membersOf } from './members.js';
import type { BindingSettings } from './options.js';

/** A handler that the user's code supplies for an operation, which may or may not exist. */
export interface SuppliedHandler {
  readonly operationId: string;
  /** For people: `Books.get` or `handlers.getBook`. */
  readonly label: string;
  readonly handler: Handler;
  readonly rules: readonly Rule[];
}

interface Supplied {
  readonly handlers: SuppliedHandler[];
  /** The names of the controllers' other methods, of which one may be a misspelt operationId. */
  readonly helpers: string[];
}

/** `found` are handlers that the command has discovered among a folder's exports. */
export function gatherHandlers(
  settings: BindingSettings,
  found: JsonObject,
  known: ReadonlySet<string>,
  faults: Faults,
): Supplied {
  const ofControllers = settings.controllers.map((given, index) =>
    handlersOfController(
      given,
      settings.services,
      known,
      faults,
      OPTIONS.at('controllers').at(index),
    ),
  );
  return {
    handlers: [
      ...handlersOfObject(settings.handlers, 'handlers.', faults),
      ...handlersOfObject(found, '', faults),
      ...ofControllers.flatMap(({ handlers }) => handlers),
    ],
    helpers: ofControllers.flatMap(({ helpers }) => helpers),
  };
}

function handlersOfObject(registry: JsonObject, prefix: string, faults: Faults): SuppliedHandler[] {
  return Object.entries(registry).flatMap(([operationId, handler]) => {
    const label = prefix + operationId;
    if (typeof handler === 'function') {
      return { operationId, label, handler: handler.bind(registry), rules: [] };
    }
    if (handler !== undefined) {
      const message = `the handler for ${quote(operationId)} must be a function.`;
      faults.error('invalid_option', message, OPTIONS.at('handlers').at(operationId));
    }
    return [];
  });
}

function handlersOfController(
  given: object,
  services: unknown,
  known: ReadonlySet<string>,
  faults: Faults,
  where: SourceLocation,
): Supplied {
  const type = classOf(given);
  const name = type?.name || 'the controller';
  const found: Supplied = { handlers: [], helpers: [] };
  const refuse = (message: string) => {
    faults.error('invalid_controller', message, where);
    return found;
  };
  if (!extendsController(type) && decorationsOf(type).length === 0) {
    return refuse(
      `${name} has no @operation method. Add one, extend Controller, or pass functions as "handlers".`,
    );
  }
  let instance = given;
  try {
    if (given === type) instance = Reflect.construct(type, [services]);
  } catch (error) {
    return refuse(`the constructor of ${name} threw: ${messageOf(error)}`);
  }
  for (const { key, isStatic, get, operationIds, rules } of membersOf(type, instance, known)) {
    const label = `${name}.${String(key)}`;
    const holder = isStatic ? type : instance;
    const method = get(holder);
    if (typeof method !== 'function') refuse(`${label} is decorated, but is no function.`);
    else if (operationIds.length > 0) {
      const handler = method.bind(holder);
      found.handlers.push(
        ...operationIds.map((operationId) => ({ operationId, label, handler, rules })),
      );
    } else if (rules.length > 0) refuse(`${label} has a @rule but no @operation. Add one.`);
    else found.helpers.push(String(key));
  }
  if (extendsController(type) && found.handlers.length === 0) {
    const message = `${name} handles nothing, because none of its methods is named as an operationId.`;
    faults.warn('invalid_controller', message, where);
  }
  return found;
}
