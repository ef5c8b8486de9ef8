import type { Issue } from '../core/http/http-error.js';
import { escapePointerKey, type Key } from '../core/settings/source-location.js';

export const MAX_DEPTH = 128;

/** The most query parameters, form fields or multipart parts in one request. */
export const MAX_FIELDS = 1000;

/**
 * Thrown for input that has no value at all, as opposed to a value that breaks its schema.
 * It is no `Error`: it never leaves this stage, and a stack trace would cost more than the request.
 */
export class Unreadable {
  path = '';

  constructor(
    readonly message: string,
    readonly code = 'malformed',
  ) {}
}

export function tooDeep(): Unreadable {
  return new Unreadable(`must not be nested more than ${MAX_DEPTH} levels deep`, 'maxDepth');
}

/** Notes on its way up that what could not be read lies below `key`. */
export function below(key: Key, thrown: unknown): unknown {
  if (thrown instanceof Unreadable) thrown.path = pointerTo(key) + thrown.path;
  return thrown;
}

/** Anything but an `Unreadable` is thrown on. */
export function issueOf(thrown: unknown, location: Issue['in']): Issue {
  if (!(thrown instanceof Unreadable)) throw thrown;
  return { in: location, path: thrown.path, code: thrown.code, message: thrown.message };
}

export function pointerTo(key: Key): string {
  return `/${escapePointerKey(String(key))}`;
}

export function isWithin(path: string, parent: string): boolean {
  return path === parent || path.startsWith(`${parent}/`);
}
