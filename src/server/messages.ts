import type { IncomingMessage, ServerResponse } from 'node:http';
import { isOwnResponse } from '../core/http/own-response.js';

/**
 * For messages of a stock server. After Express's swap of prototypes, V8 gives each a hidden class
 * of its own, so every read of a property, in Node's code too, misses its cache. Deleting a property
 * turns an object into a dictionary, and dictionaries do share a class.
 */
export function shareHiddenClasses(req: IncomingMessage, res: ServerResponse): void {
  if (isOwnResponse(res)) return;
  putBack(req, 'httpVersion');
  putBack(res, 'sendDate');
}

function putBack<T extends object>(message: T, key: keyof T): void {
  const value = message[key];
  if (Reflect.deleteProperty(message, key)) message[key] = value;
}
