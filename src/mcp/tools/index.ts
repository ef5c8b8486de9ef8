import type { Runtime } from '../../core/http/runtime.js';
import { readExtension } from '../../core/model/extension.js';
import type { Operation } from '../../core/model/operation.js';
import { OPTIONS } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';
import { declaresItself } from '../../policies/scope.js';
import { mcpExtension } from '../options.js';
import { type Arguments, argumentsOf } from './arguments.js';
import { bodyMediaOf, onlyStreamsEvents } from './media.js';

export interface Tool extends Arguments {
  readonly name: string;
  readonly description: string;
  readonly operation: Operation;
}

export interface Routing {
  /** The operations that have an HTTP route. */
  readonly routed: readonly Operation[];
  /** Whether the app's own route answers an operation. */
  passesOn(operation: Operation): boolean;
}

const NAME = /^[\w.-]{1,128}$/;

/** The marked operations by the names of their tools. Reports each that cannot be one. */
export function toolsOf({ document, faults }: Runtime, routing: Routing): Map<string, Tool> {
  const tools = new Map<string, Tool>();
  const routed = new Set(routing.routed);
  const errorsBefore = faults.errorsReported;
  for (const operation of document.operations) {
    const mark = readExtension(mcpExtension, operation, faults);
    if (!mark) continue;
    const subject = `operation ${quote(operation.id)}`;
    if (operation.internal || !routed.has(operation)) {
      const reason = operation.internal ? 'it has x-internal' : 'it has no HTTP route';
      const message = `${subject} is not offered as a tool, because ${reason}.`;
      if (declaresItself(operation, mcpExtension)) {
        faults.warn('invalid_extension', message, operation.where);
      }
      continue;
    }
    const name = mark.name ?? nameFor(operation);
    const obstacle = obstacleOf(operation, routing) ?? faultOfName(name, tools);
    if (obstacle) {
      const message = `${subject} cannot be a tool: ${obstacle} To leave it out, give it x-mcp: false.`;
      faults.error('invalid_extension', message, operation.where);
      continue;
    }
    const description = mark.description ?? descriptionOf(operation);
    tools.set(name, { name, description, operation, ...argumentsOf(operation, document, faults) });
  }
  if (tools.size === 0 && routed.size > 0 && faults.errorsReported === errorsBefore) {
    const message =
      "mcp is on, but offers no tool. Give an operation x-mcp: true, or all of them with operations: { '*': { 'x-mcp': true } }.";
    faults.warn('invalid_option', message, OPTIONS.at('mcp'));
  }
  return tools;
}

/** `repos/get` becomes `repos_get`, and `GET /books/{id}` becomes `GET_books_id`. */
function nameFor({ id }: Operation): string {
  return id
    .split(/[^\w.-]+/)
    .filter(Boolean)
    .join('_');
}

function descriptionOf({ summary, description, deprecated, method, path }: Operation): string {
  const texts = [...new Set([summary?.trim(), description?.trim()])].filter(Boolean);
  return (deprecated ? 'Deprecated. ' : '') + (texts.join('\n\n') || `${method} ${path}`);
}

function obstacleOf(operation: Operation, { passesOn }: Routing): string | undefined {
  // Express finds a route only by a URL, in which an argument could spell another route's path.
  if (passesOn(operation)) return "the app's own route answers it, and a tool needs a handler.";
  if (onlyStreamsEvents(operation)) return 'it answers with a stream of events, which has no end.';
  const { requestBody } = operation;
  if (requestBody?.required && !bodyMediaOf(operation)) {
    const types = requestBody.content.map(({ type }) => type).join(', ');
    return `its body cannot be written from JSON as ${types}.`;
  }
  return undefined;
}

function faultOfName(name: string, tools: ReadonlyMap<string, Tool>): string | undefined {
  const advice = 'Choose another with x-mcp: { name }.';
  if (!NAME.test(name)) {
    return `its name ${quote(name)} must be 1 to 128 letters, digits, "_", "-" or ".". ${advice}`;
  }
  const rival = tools.get(name)?.operation;
  return rival && `${quote(rival.id)} has the name ${quote(name)} too. ${advice}`;
}
